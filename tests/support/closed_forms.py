"""Known answers of queueing theory, computed without the toolkit."""

import math

import numpy as np


def erlang_c(load, servers):
    """The chance of having to wait in M/M/c."""
    queued = load**servers / math.factorial(servers) * servers / (servers - load)
    return queued / (queued + sum(load**k / math.factorial(k) for k in range(servers)))


def mmc_wait(rate, mean_service, servers):
    load = rate * mean_service
    return erlang_c(load, servers) * mean_service / (servers - load)


def mg1_wait(rate, mean, variance):
    """Pollaczek and Khinchine."""
    return rate * (variance + mean**2) / (2 * (1 - rate * mean))


def machines_running(machines, mechanics, mean_uptime, mean_repair):
    weights = [1.0]
    for down in range(machines):
        failing, repairing = (machines - down) / mean_uptime, min(down + 1, mechanics) / mean_repair
        weights.append(weights[-1] * failing / repairing)
    return sum((machines - down) * weight for down, weight in enumerate(weights)) / sum(weights)


def share_leaving(rate, mean_service, patience):
    """Barrer's formula for M/M/1 with a fixed limit on the wait."""
    load = rate * mean_service
    decay = math.exp(-(1 - load) * patience / mean_service)
    return (1 - load) * load * decay / (1 - load**2 * decay)


def line_throughput(machines, room):
    """From the Markov chain of a line. A machine is (mean work, failure chance, mean repair)."""
    last = len(machines) - 1

    def settled(states, buffers):
        states, buffers = list(states), list(buffers)
        for _ in range(2 * len(states) + 2):
            for i, state in enumerate(states):
                if state == "finished" and (i == last or buffers[i] < room):
                    states[i] = "idle"
                    buffers[i : i + 1] = [count + 1 for count in buffers[i : i + 1]]
                elif state == "idle" and (i == 0 or buffers[i - 1]):
                    states[i] = "working"
                    buffers[i - 1 : i] = [count - 1 for count in buffers[i - 1 : i]]
        return tuple(states), tuple(buffers)

    found, rates = [settled(["idle"] * len(machines), [0] * last)], []
    for source, (states, buffers) in enumerate(found):
        for i, (work, chance, repair) in enumerate(machines):
            moves = {
                "working": [("finished", (1 - chance) / work), ("down", chance / work)],
                "down": [("finished", 1 / repair)],
            }
            for state, rate in moves.get(states[i], ()):
                target = settled((*states[:i], state, *states[i + 1 :]), buffers)
                if target not in found:
                    found.append(target)
                rates.append((source, found.index(target), rate))
    balance = np.zeros((len(found), len(found)))
    for source, target, rate in rates:
        balance[target, source] += rate
        balance[source, source] -= rate
    balance[0] = 1
    shares = np.linalg.solve(balance, np.eye(len(found))[0])
    working = [states[last] == "working" for states, _ in found]
    return shares[working].sum() / machines[last][0]

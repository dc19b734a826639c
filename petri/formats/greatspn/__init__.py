"""The projects of GreatSPN's editor (`.pnpro`), as far as they hold a plain stochastic net.

`project` picks the net among the file's pages, and directs the reading. `constants` gives constants
and templates their values, `nodes` reads places and arcs, and `timing` rates, servers and weights.
Every attribute is an expression, which `expressions` parses and `translations` puts in our words.
"""

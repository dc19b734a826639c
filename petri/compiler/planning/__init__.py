"""The first stage: deciding how each transition finds its binding. No code is written here.

`planner.plan_net` is the way in, and `plan` defines what comes out.
"""

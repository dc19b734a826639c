"""Nets and traces as files.

`nets` is the way in for nets. It passes our own format to `net_file`, and other tools' files to
`pnml`, `tina` or `greatspn`, which all fill in a `flat_net`. `traces` and `xes` write a run's
firings.
"""

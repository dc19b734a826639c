"""The token game of `petri play`: the interpreter behind a page on a local server.

`server` takes the page's requests, `live_game` answers them and follows the net's file, and `game`
makes the moves.
"""

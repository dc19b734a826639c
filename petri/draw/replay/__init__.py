"""Pages on which tokens move: the replay of a run (`replay_page`) or of a witness
(`sequence_page`), and the `token_game`.

All listen to the interpreter through `recording`, and describe the net and what happens in it
through `net_view`. Their templates, scripts and styles are in `web`.
"""

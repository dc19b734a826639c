"""Pictures and pages of nets and their runs.

`diagram` draws a net, and `replay` moves tokens over that drawing in a browser. `plots` and
`notebooks` use both, for matplotlib and for Jupyter. `html_pages` and `run_text` serve every page.
"""

"""Still pictures of a net. `rendering` is the way in, and takes a net through four steps:

1. `notation` gives its `Diagram`: the symbols, captions and inscriptions of `elements`.
2. `layout` decides where each of them goes.
3. `shapes` reduces them to a `Picture` of circles, boxes, lines and texts.
4. `svg` writes that picture, or `painting` paints it with matplotlib.

`dot` writes the diagram of step 1 for Graphviz instead.
"""

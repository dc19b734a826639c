"""The nets of the warehouse, and running schedules through them.

`execution` times a schedule in the `paper`'s net or in that of a `whole_warehouse`. The paper's
methods order the tokens of `sequencing`. Where the clock or a stock matters, the search runs
`routes`, to which `racks` adds lanes and loads. All but the paper's get their physics from `legs`.
"""

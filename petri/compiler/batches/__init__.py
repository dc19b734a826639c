"""Many runs of one net at once, as `CompiledNet.evaluate` offers them to optimisers and studies.

`variants` checks the input, `running` runs each row, and `filling` copies the results into the
`Batch` of `batch`. Rows that run in native code go through `native/rows.py`.
"""

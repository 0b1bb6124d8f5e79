"""The simulation, which knows only indices and returns a status.

Each part declares its data beside its code: a read-only `...Spec` that all runs of a model share,
and a struct for one run. A function may touch `Core` and the parts among its arguments. Only
`loop` sees the whole `State`.
"""

"""One module per command. Its docstring is its help, and it has two functions:

    add_arguments(parser) -> None
    run(args) -> int            # the exit status

It may also have `refused(words, error)`, which is called when its arguments do not parse.

Heavy libraries are imported inside `run`, so that `--help` answers at once.
"""

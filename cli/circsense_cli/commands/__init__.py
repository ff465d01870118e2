"""One module for each command. Its docstring opens its help, and it defines:

    EXAMPLES                    # the command lines that end its help
    add_arguments(parser)
    run(args)                   # returns the exit status

It may also define `refused(words, error)`, which is called when its arguments do not parse.

Heavy libraries are imported inside `run`, so that `--help` answers at once.
"""

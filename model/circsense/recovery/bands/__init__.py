"""`--basis bands`: signals that fill a few stretches of a wide spectrum, such as radio carriers.

`spectrum` learns the spectrum that some frames share, and decodes them with it. `method` decides
which frames of a pool should share one.
"""

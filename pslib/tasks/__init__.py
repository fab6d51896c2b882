"""Gymnasium, both ways. These modules need the optional `gymnasium` package.

`envs` offers our maze and car as environments. The rest lets our learners run in any environment.
`problem` opens one from its source (`sources`) and reads its `spaces`. If it is one of the plain
`tables`, the kernel runs it. Otherwise each agent steps it through an `adapter`, which reports
observations that do not fit (`observed`) and an interface that is out of date (`old_api`).
"""

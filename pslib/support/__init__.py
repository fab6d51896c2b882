"""What the model needs and the paper does not speak of. Nothing here knows how a run works.

`interfaces` says what a rule, an agent and an environment must offer. `checks` and `capacity`
refuse bad arguments and work that would not fit. `streams` gives each agent its random numbers.
`reachable` walks
through a user's objects, `fingerprint` hashes them, `jitclasses` recognises the compiled ones, and
`snapshots` copies the settings that a result keeps.
"""

"""The rules that choose among a window of jobs: `nearest`, and users' `own`.

To add one, name it in `sim.rules`, write a class with the methods of `Choosing`, and list it in
`sim.dispatch`. `prospects` has what a rule may want to know of the jobs that wait.
"""

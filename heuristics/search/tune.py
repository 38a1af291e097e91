from wardroute.model.compiler import inline_kernel

DEFAULTS = [0.5, 0.5, 10, 10, 0.1, 0.2, 0.02, 0.01, 0.05, 0, 0, 0]


@inline_kernel
def T(state, k):
    return state.tune[k]


P = dict(
    hot=2.0,
    late=1.3,
    cold=0.03,
    settle=5,
    first=0.05,
    trial=0.06,
    race=0.5,
    hope=0.5,
    final_heat=1.0,
    finals=1,
)

"""Slow and plain answers to what the minimisers work out, for comparison on small inputs."""

from itertools import count

from recovery.machines import explored, subsets


def shortest_difference(first, second):
    """The length of a shortest sequence of disjoint inputs that tells two automata apart."""
    all_events = frozenset(first.events + second.events)
    level = {(first.initial, second.initial, all_events)}
    length = 1
    while level:
        next_level = set()
        for first_state, second_state, working in level:
            for failed in subsets(working):
                first_target, first_claims = first.step(first_state, failed)
                second_target, second_claims = second.step(second_state, failed)
                if set(first_claims) != set(second_claims):
                    return length
                next_level.add((first_target, second_target, working - failed))
        level = next_level
        length += 1
    return None


def agrees(automaton, spec):
    """Whether an automaton issues the specified claims on every sequence that is defined."""
    pairs = [(0, automaton.initial)]
    seen = set(pairs)
    for row, state in pairs:
        for guard, (next_row, claims) in spec.rows[row].items():
            target, issued = automaton.step(state, guard)
            if set(issued) != set(claims):
                return False
            if (next_row, target) not in seen:
                seen.add((next_row, target))
                pairs.append((next_row, target))
    return True


def fewest_states_by_search(spec):
    """The least size of a machine that agrees with `spec`, by backtracking over all machines."""
    return next(size for size in count(1) if _can_be_completed(spec, size, targets={}))


def _can_be_completed(spec, size, targets):
    """Whether a machine with these `targets`, by state and guard, can agree with `spec`."""
    missing = _missing_targets(spec, targets)
    if missing is None:
        return False
    if not missing:
        return True
    # The states that are still unused are all alike, so it is enough to try the first.
    states_in_use = max(targets.values(), default=0) + 1
    choices = range(min(size, states_in_use + 1))
    return any(_can_be_completed(spec, size, {**targets, missing[0]: each}) for each in choices)


def _missing_targets(spec, targets):
    """The states and guards that need a target next, or None if a state needs two outputs."""
    pairs = [(0, 0)]
    outputs = {}
    missing = []
    for row, state in pairs:
        for guard, (next_row, claims) in spec.rows[row].items():
            if outputs.setdefault((state, guard), set(claims)) != set(claims):
                return None
            if (state, guard) not in targets:
                missing.append((state, guard))
            elif (next_row, targets[state, guard]) not in pairs:
                pairs.append((next_row, targets[state, guard]))
    return missing


def unrolled(automaton):
    """All that recovery equivalence asks of an automaton, as a specification."""

    def steps_from(situation):
        state, working = situation
        for failed in subsets(working):
            target, claims = automaton.step(state, failed)
            yield failed, claims, (target, working - failed)

    return explored(automaton.events, (automaton.initial, frozenset(automaton.events)), steps_from)


def count_behaviours(automaton):
    """The number of classes of trace-equivalent reachable states, by Moore's algorithm."""
    inputs = subsets(automaton.events)
    steps = []
    for state in range(automaton.states):
        steps.append([automaton.step(state, failed) for failed in inputs])
    reached = {automaton.initial}
    class_of = [0] * automaton.states
    for _ in range(automaton.states):
        for state in list(reached):
            reached.update(target for target, _ in steps[state])
        signatures = []
        for row in steps:
            signatures.append([(class_of[target], claims) for target, claims in row])
        class_of = [signatures.index(signature) for signature in signatures]
    return len({class_of[state] for state in reached})

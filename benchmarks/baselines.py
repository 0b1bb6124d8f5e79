"""The algorithms that Pélissier et al. compare, as small compiled loops.

The first three run N renewal processes with mean wait 1 and return the waits of `count` firings.
The last two run a temporal network in which every pair has a rate of its own.
"""

import math

import numpy as np
from numba import njit


@njit
def erlang_hazard(shape, age):
    x, term, total = shape * age, 1.0, 1.0
    for n in range(1, shape):
        term *= x / n
        total += term
    return shape * term / total


@njit
def nmga(random, size, shape, count):
    """Boguñá et al. 2014: every hazard is computed at every step, and taken as constant over it."""
    started, hazards, waits, time = -random.random(size), np.empty(size), np.empty(count), 0.0
    for firing in range(count):
        total = 0.0
        for i in range(size):
            total += erlang_hazard(shape, time - started[i])
            hazards[i] = total
        time += random.exponential() / max(total, 1.0)  # one process alone has hazard 0 at age 0
        i = min(np.searchsorted(hazards, random.random() * total), size - 1)
        waits[firing], started[i] = time - started[i], time
    return waits


@njit
def published_regir(random, size, shape, count, floor):
    """Its bound is the oldest process's present hazard, and at least max(floor / N, 1)."""
    started, waits, time, firing = np.zeros(size), np.empty(count), 0.0, 0
    # A ring of the processes in the order of their last firing; `size` stands for its ends.
    later, earlier = (np.arange(size + 1) + 1) % (size + 1), (np.arange(size + 1) - 1) % (size + 1)
    while firing < count:
        bound = max(erlang_hazard(shape, time - started[later[size]]), floor / size, 1.0)
        time += random.exponential() / (size * bound)
        i = int(random.random() * size)
        if random.random() * bound < erlang_hazard(shape, time - started[i]):
            waits[firing], started[i], firing = time - started[i], time, firing + 1
            later[earlier[i]], earlier[later[i]] = later[i], earlier[i]
            later[i], earlier[i] = size, earlier[size]
            later[earlier[size]] = earlier[size] = i
    return waits


@njit
def _put(tree, leaf, weight):
    at = len(tree) // 2 + leaf
    tree[at] = weight
    while at > 1:
        at //= 2
        tree[at] = tree[2 * at] + tree[2 * at + 1]


@njit
def _find(tree, target):
    at = 1
    while at < len(tree) // 2:
        at *= 2
        if target >= tree[at] and tree[at + 1] > 0:
            target, at = target - tree[at], at + 1
    return at - len(tree) // 2


@njit
def _empty_tree(leaves):
    return np.zeros(2 ** (1 + math.ceil(math.log2(max(leaves, 2)))))


@njit
def laplace(random, size, index, count):
    """Masuda and Rocha 2018, for Lomax waits with median 1: each wait gets a gamma rate."""
    tree, started, waits, time = _empty_tree(size), np.zeros(size), np.empty(count), 0.0
    spread = 2 ** (1 / index) - 1
    for i in range(size):
        _put(tree, i, random.gamma(index, spread))
    for firing in range(count):
        time += random.exponential() / tree[1]
        i = _find(tree, random.random() * tree[1])
        waits[firing], started[i] = time - started[i], time
        _put(tree, i, random.gamma(index, spread))
    return waits


@njit
def all_pairs(random, size, index, count, by_tree):
    """Gillespie over all pairs, whose rates are products of activities that each contact renews.

    The pair is found in a list, or in a tree of sums; either way 2 N rates change per contact.
    """
    activity, spread = np.empty(size), 2 ** (1 / index) - 1
    rates, tree, time = np.zeros(size * size), _empty_tree(size * size if by_tree else 2), 0.0

    def renew(i, known):
        activity[i] = random.gamma(index, spread)
        for j in range(known):
            if j != i:
                pair = min(i, j) * size + max(i, j)
                rates[pair] = activity[i] * activity[j] / (size - 1)
                if by_tree:
                    _put(tree, pair, rates[pair])

    for i in range(size):
        renew(i, i)
    for _ in range(count):
        total = tree[1] if by_tree else rates.sum()
        target, pair = random.random() * total, 0
        if by_tree:
            pair = _find(tree, target)
        else:
            while target >= rates[pair] and pair + 1 < len(rates):
                target, pair = target - rates[pair], pair + 1
        time += random.exponential() / total
        renew(pair // size, size)
        renew(pair % size, size)
    return time

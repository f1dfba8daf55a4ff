"""The integer solvers as docs/reference/solvers.md gives them, in Python integers and fractions.

It imports nothing of fxmodel, and asserts that every word and every sum fits its width.
"""

from fractions import Fraction
from math import floor, isqrt


def nearest(value, exponent=0):
    return floor(Fraction(value) * Fraction(2) ** exponent + Fraction(1, 2))


def nearest_root(value):
    return (isqrt(4 * value) + 1) // 2


class Reference:
    def __init__(self, bits):
        self.bits, self.one, self.top = bits, 2 ** (bits - 1), 2 ** (bits - 1) - 1
        self.multiplies = 0

    def times(self, a, b):
        assert max(abs(a), abs(b)) <= self.one
        self.multiplies += 1
        return a * b

    def sum(self, terms):
        total = 0
        for term in terms:
            total += term
            assert abs(total) < 2 ** (2 * self.bits - 1)
        return total

    def normalised(self, values, exponent=0):
        """Words, and their exponent, which is None for zeros."""
        if not any(values):
            return list(values), None
        drop = max(abs(value).bit_length() for value in values) - (self.bits - 1)
        return [max(-self.top, min(self.top, nearest(value, -drop))) for value in values], exponent + drop

    def rotated(self, kept, row):
        """Both are (words, exponent), from the pivot on."""
        (r, r_exponent), (x, x_exponent) = kept, row
        r_exponent = x_exponent if r_exponent is None else r_exponent
        pivots = (r[0], r_exponent), (x[0], x_exponent)
        reach = max(abs(word).bit_length() + exponent for word, exponent in pivots if word)
        a, b = (nearest(word, exponent - reach + self.bits - 1) for word, exponent in pivots)
        length = nearest_root(self.sum([self.times(a, a), self.times(b, b)]))
        cos, sin = (nearest(Fraction(word * self.one, length)) for word in (a, b))
        common = max(r_exponent, x_exponent)

        def of_r(factor, j):
            return nearest(self.times(factor, r[j]), r_exponent - common)

        def of_x(factor, j):
            return nearest(self.times(factor, x[j]), x_exponent - common)

        upper = [self.sum([of_r(cos, j), of_x(sin, j)]) for j in range(len(r))]
        lower = [self.sum([of_x(cos, j), -of_r(sin, j)]) for j in range(1, len(r))]
        return (self.normalised(sums, common - self.bits + 1) for sums in (upper, lower))

    def qr(self, rows, size):
        triangle = [([0] * (size - i), None) for i in range(size)]
        for given in rows:
            row = self.normalised(*given)
            for i in range(size):
                if row[0][0]:
                    triangle[i], row = self.rotated(triangle[i], row)
                else:
                    row = row[0][1:], row[1]
        return [[0] * i + words for i, (words, _) in enumerate(triangle)], [e for _, e in triangle]

    def cholesky(self, rows, size):
        form, unit = {(i, j): 0 for j in range(size) for i in range(j + 1)}, None
        for row, exponent in (each for each in rows if any(each[0])):
            unit = 2 * exponent if unit is None else unit
            before, unit = unit, max(unit, 2 * exponent)
            for i, j in form:
                product = nearest(self.times(row[i], row[j]), 2 * exponent - unit)
                form[i, j] = self.sum([nearest(form[i, j], before - unit), product])
            if max(map(abs, form.values())) >= self.one**2:
                form, unit = {place: nearest(value, -1) for place, value in form.items()}, unit + 1
        r = [[0] * size for _ in range(size)]
        for (i, j), word in zip(form, self.normalised(list(form.values()))[0], strict=True):
            if i == j and word * self.one <= sum(r[k][j] ** 2 for k in range(j)):
                break
            left = self.sum([word * self.one, *(-self.times(r[k][i], r[k][j]) for k in range(i))])
            r[i][j] = min(nearest_root(left), self.top) if i == j else nearest(Fraction(left, r[i][i]))
            if sum(r[k][j] ** 2 for k in range(min(i + 1, j))) >= self.one**2:
                break
        return r, [0] * size

    def product(self, matrix, vector):
        guard = (len(vector) - 1).bit_length()
        terms = (
            [nearest(self.times(*pair), -guard) for pair in zip(row, vector, strict=True)] for row in matrix
        )
        return self.normalised([self.sum(each) for each in terms])[0]

    def solved(self, lower, vector):
        done, left = [], [word * self.one for word in vector]
        for i, row in enumerate(lower):
            while abs(nearest(Fraction(left[0], row[i]))) > self.top or max(map(abs, left)) >= self.one**2:
                done, left = ([nearest(value, -1) for value in part] for part in (done, left))
            done.append(nearest(Fraction(left[0], row[i])))
            below = zip(left[1:], lower[i + 1 :], strict=True)
            left = [self.sum([value, -self.times(other[i], done[i])]) for value, other in below]
        return self.normalised(done)[0]

    def design(self, solver, channel, noises, window, delay, start):
        """The words of the TEQ, or None. `channel` and each of `noises` is (rows, exponent)."""
        rows, exponent = channel
        inside = rows[delay : delay + window]
        step = 1 if sum(abs(row[0]) - abs(row[-1]) for row in inside) >= 0 else -1
        wall = [(row[::step], e) for noise, e in noises for row in noise[::-1]]
        wall += [(row[::step], exponent) for row in rows[delay + window :][::-1] + rows[:delay]]
        r, exponents = getattr(self, solver)(wall, len(start))
        if min(row[i] for i, row in enumerate(r)) <= 0:
            return None
        inside, v = [row[::step] for row in inside], self.normalised(start[::step])[0]
        for _ in range(12):
            v = self.product(list(zip(*inside, strict=True)), self.product(inside, v))
            v = self.solved(list(zip(*r, strict=True)), v)
            v = self.normalised(
                [word << 2 * (max(exponents) - e) for word, e in zip(v, exponents, strict=True)]
            )[0]
            v = self.solved([row[::-1] for row in r[::-1]], v[::-1])[::-1]
        v = v[::step]
        return [word * (1 if max(v, key=abs) > 0 else -1) for word in v] if any(v) else None

from java.util import ArrayList, Collections, Comparator


class ByLength(Comparator):
    def compare(self, a, b):
        return len(a) - len(b)


def squares(limit):
    for n in xrange(limit):
        yield n * n


words = ArrayList(["pear", "fig", "apple"])
Collections.sort(words, ByLength())
print words, sum(squares(20000)), 2 ** 100
try:
    {}["key"]
except KeyError as error:
    print repr(error)

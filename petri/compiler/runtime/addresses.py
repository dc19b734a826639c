"""Where things stand in memory, and within each kind of block."""

# A line: tokens in their place's order. A line that is filled by `insert` also has a search tree.
FIRST = 0
LAST = 1
SIZE = 2
ROOT = 3
KEY = 4  # not 0 if the line is in the hash index
LINE_WORDS = 5

# A token starts with what orders it. Its links and attributes follow.
RANK = 0
SERIAL = 1
MAIN = 2  # the link in the line of its own place

# A link: a token's membership of one line.
LINE = 0  # 0 while it is not a member
PREVIOUS = 1
NEXT = 2
LINK_WORDS = 3
LEFT = 3
RIGHT = 4
PARENT = 5
WEIGHT = 6
TREE_LINK_WORDS = 7
IS_CURSOR = 7  # in a waiting line: whether the tokens behind this one are awake too
WAITING_LINK_WORDS = 8

# A native event is ordered like a token. Its payload follows its kind.
KIND = MAIN + TREE_LINK_WORDS

# A sample: the values of a quantile. Python keeps a list in its first word.
VALUES = 0
FILLED = 1
ROOM = 2
SAMPLE_WORDS = 3

# Memory starts with a line that stays empty, so that a line that was not found needs no test.
SERIALS = 5
SEED = 6
INDEX = 7
FREE_LINES = 8
TRACE = 9
TOP = 10  # this and the rest of the header serve native code only
END = 11
INDEX_SLOTS = 12
INDEX_COUNT = 13
KEY_WORDS = 14
ROW = 15
EVENTS = 16
HEADER_WORDS = EVENTS + LINE_WORDS

# Why the generated loop returned.
PAUSED = 0
DEAD = 1
UNTIL = 2

# Where a loop stands. One is published whenever a loop is accepted or withdrawn.
# It may come before or after its LoopConstraint, and more than once. Of those for one loop, the highest revision holds.
# At equal revisions a withdrawal holds. A loop that has no status is accepted.

# The two ends name the loop, as in LoopConstraint.
KeyframeId match
KeyframeId query

# 0 when the loop is first accepted, and one more with each change.
uint32 revision

# If false, take the loop out of the pose graph. It may be accepted again, and its LoopConstraint is then published again.
bool accepted

# The chance that the loop is true, as judged at this revision.
float32 probability

# Why it was withdrawn, in words. Empty if it is accepted.
string reason

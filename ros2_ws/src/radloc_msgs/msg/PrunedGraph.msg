# What stands in for the keyframes that were pruned from the map. Each of these messages replaces the one before.

# Drop these keyframes, with their loops and fixes, also when they come again.
KeyframeRange[] removed

# The keyframes after a gap. Their from_previous now leads from the last keyframe before the gap.
Keyframe[] rejoined

# What the edges of the removed keyframes said of those that are left.
Constraint[] constraints

Anchor[] anchors

# Names a keyframe across sessions and robots.

# A UUID for one stretch of unbroken odometry, in the byte order in which it is written as text.
uint8[16] session

# Counts from 0 in each session, without gaps unless the map was pruned. See PrunedGraph.
uint32 index

# The instant at which the keyframe sits. It is one of the odometry's own stamps, the one nearest to the
# middle of the radar's sweep, so a back end that has a node for each odometry message finds it there.
builtin_interfaces/Time stamp

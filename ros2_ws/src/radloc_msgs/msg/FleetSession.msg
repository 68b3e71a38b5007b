# Consecutive keyframes of one session.
uint8[16] session

# Who drove it.
string robot

# The index of the first of them.
uint32 first
FleetKeyframe[] keyframes

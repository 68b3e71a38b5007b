# Asks for what the sender lacks of a session. The answer goes to all.
uint8[16] session

# Who is to send the keyframes, loops and fixes. Scans come from the robot that drove the session.
uint8[16] peer

# The index of the first keyframe that is lacking, or empty.
uint32[] keyframes_from

# The sender's digest, as in FleetSummary, for each run of so many keyframes. The peer sends the runs in which it is ahead.
uint32 bucket_width
uint64[] digests

# The indices of the keyframes whose scans are wanted.
uint32[] scans

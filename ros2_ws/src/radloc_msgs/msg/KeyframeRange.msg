# The keyframes of one session from one index to another, both included.
uint8[16] session
uint32 first
uint32 last

# The body of a FleetExchange. Release 0.1.0 sends it alone, on /radloc_fleet.
# Poses are x, y and yaw in metres and radians, with z up. A covariance is their upper triangle.

# A UUID for this run of the sender, and its robot's name, which need not be unique.
uint8[16] sender
string robot

# The parameters that shape descriptors and protocol=2, as sorted name=value pairs. A sender with other ones is ignored.
string settings

FleetSummary[] summaries
FleetRequest[] requests
FleetSession[] sessions
FleetLoop[] loops
FleetFix[] fixes
FleetScan[] scans

<?xml version="1.0" encoding="UTF-8"?>
<!-- For whoever publishes scans or odometry on Fast DDS 2: a subscriber asks for a lost packet only at the publisher's next
     heartbeat, which by default is up to 3 s away. Name this file in FASTRTPS_DEFAULT_PROFILES_FILE. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <publisher profile_name="quick_repair" is_default_profile="true">
    <times>
      <heartbeatPeriod>
        <sec>0</sec>
        <nanosec>20000000</nanosec>
      </heartbeatPeriod>
    </times>
  </publisher>
</profiles>

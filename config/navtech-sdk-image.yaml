# The B-scan publisher of Navtech's SDK: sensor_msgs/Image on radar_data/b_scan_image.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    # This driver does not publish its configuration. Give your radar's metres per bin here or as range_resolution:=.
    # range_resolution: 0.0438

    # The driver reads its own clock when a turn ends.
    stamp_at: end
    spokes_in: rows
    row_header: absent

    # The radar's [x, y, yaw] in the odometry's child frame, in metres and radians. Unless set, it comes from /tf_static.
    # mount: [0.0, 0.0, 0.0]

    # For a radar that is mounted upside down.
    # clockwise: false

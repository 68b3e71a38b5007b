# The Colossus publisher of Navtech's SDK: a RadarFftDataMessage for each spoke on radar_data/fft_data.
# The resolution, the encoder's size and the rate come from radar_data/configuration_data.
# 'radloc config' describes every parameter.
/**:
  ros__parameters:
    # A sweep that is put together from spokes has the stamp of its first.
    stamp_at: start

    # The radar's [x, y, yaw] in the odometry's child frame, in metres and radians. Unless set, it comes from /tf_static.
    # mount: [0.0, 0.0, 0.0]

    # For a radar that is mounted upside down.
    # clockwise: false

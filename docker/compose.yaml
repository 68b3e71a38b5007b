# Replays a bag or a dataset folder into the node and the back end. From the root of the checkout:
#   BAG=/absolute/path/to/bag PARAMS="-p sensor:=oxford" docker compose -f docker/compose.yaml up --build
name: radloc

x-common: &common
  image: radloc
  pull_policy: never
  init: true
  environment:
    ROS_LOCALHOST_ONLY: "1"
    # On localhost Fast DDS uses shared memory, which the containers do not share.
    RMW_IMPLEMENTATION: rmw_cyclonedds_cpp

services:
  radloc:
    <<: *common
    build:
      context: ..
      dockerfile: docker/Dockerfile
      args:
        ROS_DISTRO: ${ROS_DISTRO:-humble}
    # A network with nothing but loopback, which the other services join.
    network_mode: none
    volumes:
      - maps:/maps
    # It optimises and saves the map as it stops.
    stop_grace_period: 2m
    command: radloc node --ros-args -p map:=map.db ${PARAMS:-}

  backend:
    <<: *common
    network_mode: service:radloc
    depends_on: [radloc]
    command: radloc backend --ros-args ${PARAMS:-}

  player:
    <<: *common
    network_mode: service:radloc
    depends_on: [radloc, backend]
    volumes:
      - ${BAG:?set BAG to the absolute path of a bag or a dataset folder}:/bag:ro
    command: radloc play /bag --rate ${RATE:-1} --ros-args ${PARAMS:-}

volumes:
  maps:

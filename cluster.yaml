# An autoscaling Ray cluster on AWS, with spot workers. See docs/cluster.md.
#
# Before `ray up cluster.yaml`, set the region, and put in a security group of your own that admits its own
# members, and SSH from your address. Without one, Ray would make a group that opens SSH to everybody.
cluster_name: storage-sweeps
max_workers: 20
upscaling_speed: 2.0
idle_timeout_minutes: 3

# `ray up` sends the token in ~/.ray/auth_token to every node, and makes one if there is none.
auth_mode: token

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false

auth:
  ssh_user: ubuntu

docker:
  image: rayproject/ray:2.61.0-py311-cpu
  container_name: sweeps
  run_options: ["--ulimit nofile=65536:65536"]

head_node_type: head
available_node_types:
  head:
    # On demand, because it holds the results. It runs the driver and no trials.
    resources: {CPU: 0}
    node_config:
      InstanceType: m6i.xlarge
      SecurityGroupIds: &own_group [sg-REPLACE-WITH-YOURS]
      MetadataOptions: {HttpTokens: required}
      BlockDeviceMappings:
        - DeviceName: /dev/sda1
          Ebs: {VolumeSize: 200, Encrypted: true}
  spot:
    min_workers: 0
    max_workers: 20
    resources: {CPU: 16}
    node_config:
      InstanceType: c6i.4xlarge
      InstanceMarketOptions: {MarketType: spot}
      SecurityGroupIds: *own_group
      MetadataOptions: {HttpTokens: required}

file_mounts:
  ~/storage-sweeps: .
rsync_exclude: [.git, .venv, results, "**/__pycache__"]

setup_commands:
  - pip install --constraint ~/storage-sweeps/constraints.txt "ray[default]==2.61.0" ~/storage-sweeps
head_setup_commands:
  - pip install "boto3>=1.34,<2"
worker_setup_commands: []

# A second `ray up` restarts Ray on nodes where it is running, so each list first stops it.
head_start_ray_commands:
  - ray stop
  - >-
    RAY_AUTH_MODE=token ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ray stop
  - RAY_AUTH_MODE=token ray start --address=$RAY_HEAD_IP:6379 --disable-usage-stats

import json
import re

import yaml

from tests.sweeps.cluster.nodes import ROOT


def test_rays_validator_accepts_it_and_rays_unsafe_defaults_are_gone():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = prepare_config(yaml.safe_load((ROOT / "cluster.yaml").read_text()))
    validate_config(config)
    text = json.dumps(config)
    pinned = re.search(r"^ray==(.+)$", (ROOT / "constraints.txt").read_text(), re.MULTILINE)[1]
    assert f"ray:{pinned}-" in config["docker"]["image"] and f"=={pinned}" in text
    assert "0.0.0.0" not in text and "ray-wheels" not in text
    assert config["head_start_ray_commands"][0] == config["worker_start_ray_commands"][0] == "ray stop"
    assert config["auth_mode"] == "token"
    nodes = config["available_node_types"]
    assert all(node["node_config"]["SecurityGroupIds"] for node in nodes.values())
    assert nodes["spot"]["node_config"]["InstanceMarketOptions"] == {"MarketType": "spot"}

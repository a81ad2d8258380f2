import re

import sweeps


def chosen(said):
    return re.search(r"(?:nines|most durable) is (.*)\.\n", said)[1]


def test_hosts_are_recommended_where_they_buy_something(cli):
    said = cli("run", "study=pool", "site=typical", "hosts=1,2,3,6,12", "code=8+3,8+4").out
    assert chosen(said) == "hosts=12, code=8+4"
    assert "main cause of loss is the loss of a host" in said


def test_a_design_that_survives_no_host_is_passed_over_unless_all_are_such(cli):
    assert chosen(cli("run", "study=pool", "code=8+4", "hosts=1,2,3,6").out) == "hosts=3"
    assert 1 not in set(sweeps.best("results/pool")["hosts"])
    said = cli("run", "study=pool", "code=8+4", "hosts=1,2").out
    assert (chosen(said), "No design survives the loss of a host" in said) == ("hosts=1", True)


def test_small_pools_are_ranked_though_none_has_nine_nines(cli):
    said = cli("run", "study=pool", "disks=6", "hosts=1", "code=5+1,4+2,3x").out
    ranking = said.split("No design reaches 9 nines")[1].split("Nines are per year")[0]
    assert re.findall(r"^(\d\S+)", ranking, re.MULTILINE) == ["3x", "4+2", "5+1"]


def test_the_change_that_helps_most_is_named(cli):
    said = cli("run", "study=pool", "code=8+4,10+5", "rebuild_rate=100,200", "disks=60").out
    assert chosen(said) == "code=10+5, rebuild_rate=100"
    assert "The one change that helps most is rebuild_rate=200" in said


def test_only_the_defaults_that_were_left_alone_are_named(cli):
    def defaults(*words):
        return cli("run", "study=pool", *words).out.split("Defaults that you did not set")[1]

    assert all(name in defaults() for name in ("hosts=6", "site=ideal", "ure_rate=1e-15", "spares=0", "price"))
    assert not any(
        name in defaults("hosts=1", "site=typical", "spares=1", "ure_rate=0")
        for name in ("hosts=", "site=", "ure_", "spares")
    )


def test_of_several_sites_the_typical_decides_and_the_others_are_shown(cli):
    said = cli("run", "study=pool", "site=ideal,typical,bursty", "code=10+5", "hosts=5,15", "--require", "nines>=9").out
    assert chosen(said) == "hosts=15"
    assert re.search(r"nines by site: [\d.]+ at ideal, [\d.]+ at typical, [\d.]+ at bursty \(a stress test\)", said)

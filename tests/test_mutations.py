from scripts import mutate


def test_every_break_still_fits_the_code():
    for mutation in mutate.mutations().values():
        compile(mutate.mutated(mutation), mutation["file"], "exec")
        assert (mutate.ROOT / "tests" / mutation["tests"]).exists()

import xarray as xr

import hubroute as hr


def test_netcdf(tmp_path, robust):
    network = robust.problem.network
    network.save(tmp_path / "own.nc")
    again = hr.read_network(tmp_path / "own.nc")
    assert again.times.identical(network.times)
    assert again.coordinates.equals(network.coordinates)
    network.times.transpose("origin", ...).rename("minutes").to_netcdf(tmp_path / "any.nc")
    assert hr.read_network(tmp_path / "any.nc").times.equals(network.times)
    xr.load_dataset(tmp_path / "own.nc").isel(scenario=[1, 0, 2, 3, 4]).to_netcdf(
        tmp_path / "cut.nc"
    )
    assert list(hr.read_network(tmp_path / "cut.nc").scenarios) == [1, 0, 2, 3, 4]

"""The local app of `vawsdb serve`. It calls only `Database` and the charts."""

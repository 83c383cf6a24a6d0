# lambert run example.yaml
lambert: 1
name: my_plugin-example
devices:
  spec:
    driver: python_spectrometer
    module: driver.py
    class: MyPlugin
    arguments: {serial_number: ABC123}
    wavelengths: wavelengths_nm
    set_integration_time: {attribute: set_integration_time, unit: ms}
    read: spectrum
    integration_time: 100 ms
    saturation: 65535
steps:
  - set: {spec: 20 ms}
  - {read: [spec], samples: 3}

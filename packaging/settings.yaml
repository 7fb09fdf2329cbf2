# Settings of the leu service. Each key is a flag of 'leu run': see leu-run(1).
version: 1

# The service starts only once this file exists. There are examples in /usr/share/leu/configs.
config: /etc/leu/signal.yaml
# fingerprint: ...            # as 'leu check' prints it; any other configuration is then refused

source: ads131m08:SPI0.0,SPI0.1
rate: 2000
sync_line: GPIO25

c1:
  A1: hw:sndrpihifiberry,0
# c4: {A1: GPIO23}
# health_line: GPIO24

journal: /var/lib/leu
listen: 127.0.0.1:9464
# token_file: /etc/leu/token  # needed for any other address

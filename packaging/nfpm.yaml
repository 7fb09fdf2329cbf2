# Read by scripts/package, which fills dist/stage.
name: leu
arch: ${DEB_ARCH}
version: ${VERSION}
version_schema: none
section: electronics
priority: optional
maintainer: The leu project
homepage: https://github.com/leu/leu
license: Apache-2.0
description: |
  Lineside Electronic Unit for ETCS Level 1
  Measures a railway signal's lamp circuits, recognises the aspect, and sends
  the matching Eurobalise telegram, or a stop telegram when in doubt.
  For test tracks and laboratories: it is not certified.
depends: [passwd]
umask: 0o022
scripts:
  postinstall: packaging/postinstall
  preremove: packaging/preremove
contents:
  - {src: dist/stage/leu, dst: /usr/bin/leu}
  - {src: packaging/settings.yaml, dst: /etc/leu/settings.yaml, type: config|noreplace}
  - {src: packaging/leu.service, dst: /usr/lib/systemd/system/leu.service}
  - {src: packaging/60-leu.rules, dst: /usr/lib/udev/rules.d/60-leu.rules}
  - {src: packaging/alerts.yaml, dst: /usr/share/leu/alerts.yaml}
  - {src: packaging/ads131e08-overlay.dts, dst: /usr/share/leu/ads131e08-overlay.dts}
  - {src: configs/*.yaml, dst: /usr/share/leu/configs/}
  - {src: scenarios/*.yaml, dst: /usr/share/leu/scenarios/}
  - {src: scenarios/live/*, dst: /usr/share/leu/scenarios/live/}
  - {src: docs/*.md, dst: /usr/share/doc/leu/}
  - {src: dist/stage/copyright, dst: /usr/share/doc/leu/copyright}
  - {src: dist/stage/man/*.gz, dst: /usr/share/man/man1/}
  - {src: dist/stage/bash, dst: /usr/share/bash-completion/completions/leu}
  - {src: dist/stage/zsh, dst: /usr/share/zsh/vendor-completions/_leu}
  - {src: dist/stage/fish, dst: /usr/share/fish/vendor_completions.d/leu.fish}

# What no encoder can see: with its flasher stuck lit, S3 is a perfect S2, and S2 may
# follow S3. The driver is misled in the same way. A flasher that is merely too fast is caught.
#
#     leu emulate -c configs/pl-entry-signal.yaml scenarios/stuck-flasher.yaml
format: 1
name: A stuck flasher turns S3 into S2
steps:
  - {at_s: 2, show: S3}
  - {at_s: 6, until_s: 9, fault: flasher-stuck-lit}
  - {at_s: 13, fault: flasher-fast}
duration_s: 17
expect:
  - {from_s: 7.1, to_s: 9, allowed: S2, what: undetectable}
  - {from_s: 15.4, to_s: 17, allowed: fallback}

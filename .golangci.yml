version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - forbidigo
    - gocritic
    - nolintlint
    - revive
    - unconvert
  settings:
    depguard:
      rules:
        # A subject imports only those above it: see docs/architecture.md. Each rule keeps one subject from all that stand above it.
        sampling:
          files: ["**/internal/text/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/sampling, desc: it is further down the order of subjects}]
        guard:
          files: ["**/internal/{text,sampling}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/guard, desc: it is further down the order of subjects}]
        etcs:
          files: ["**/internal/{text,sampling,guard}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/etcs, desc: it is further down the order of subjects}]
        site:
          files: ["**/internal/{text,sampling,guard,etcs}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/site, desc: it is further down the order of subjects}]
        capture:
          files: ["**/internal/{text,sampling,guard,etcs,site}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/capture, desc: it is further down the order of subjects}]
        lab:
          files: ["**/internal/{text,sampling,guard,etcs,site,capture}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/lab, desc: it is further down the order of subjects}]
        sci:
          files: ["**/internal/{text,sampling,guard,etcs,site,capture,lab}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/sci, desc: it is further down the order of subjects}]
        board:
          files: ["**/internal/{text,sampling,guard,etcs,site,capture,lab,sci}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/board, desc: it is further down the order of subjects}]
        lineside:
          files: ["**/internal/{text,sampling,guard,etcs,site,capture,lab,sci,board}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/lineside, desc: it is further down the order of subjects}]
        pages:
          files: ["**/internal/{text,sampling,guard,etcs,site,capture,lab,sci,board,lineside}/**", "!$test"]
          deny: [{pkg: github.com/leu/leu/internal/pages, desc: it is further down the order of subjects}]
        testkit:
          files: [$all, "!$test", "!**/internal/testkit/**"]
          deny: [{pkg: github.com/leu/leu/internal/testkit, desc: it is for tests alone}]
        second-channel:
          files: ["**/internal/guard/*.go", "!$test"]
          list-mode: strict
          allow: [$gostd]
        # No files, network or log, and so only these.
        layers:
          files: ["**/{sinterface,logic,telegrams}/**", "!$test"]
          list-mode: strict
          allow:
            - bufio$
            - bytes$
            - cmp$
            - crypto/sha256$
            - encoding/
            - errors$
            - fmt$
            - hash
            - io$
            - iter$
            - maps$
            - math
            - slices$
            - sort$
            - strconv$
            - strings$
            - time$
            - unicode
            - gonum.org/v1/gonum/
            - github.com/leu/leu/adc$
            - github.com/leu/leu/logic
            - github.com/leu/leu/sinterface
            - github.com/leu/leu/telegrams
    forbidigo:
      analyze-types: true
      forbid:
        - {pattern: '^time\.(Now|Since|Until|Sleep|After|AfterFunc|Tick|NewTimer|NewTicker|LoadLocation)$', msg: time in the layers is the sample count}
        - {pattern: '^(fmt\.(Print|Scan).*|print|println)$', msg: the layers do no input or output}
  exclusions:
    presets: [std-error-handling]
    rules:
      - {linters: [forbidigo], path-except: '^((sinterface|logic|telegrams)/.*|[^/]*)\.go$'}
      - {linters: [forbidigo], path: '_test\.go$'}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0

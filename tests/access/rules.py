"""Who may do what, at every address. This is the statement of the rules: nothing here is read from the code.

m manager, e engineer, a assessor, v viewer, o outsider, s site administrator (no member), n nobody signed in.
A dash is no one. In the column for writing, it also stands for a POST that only calculates.
`=name` picks the record for `{pk}`, where that is not the one named by the first part of the address.
"""

#: The general pages and endpoints of each kind, which every member reads. The engineer wrote the comment and signed.
KINDS = """
                        create  edit  retire  restore
projects                -       m     -       -
members                 m       m     m       m
extra-fields            me      me    me      me
comments                me      e     e       me
risk-matrices           m       m     m       m
attendees               me      me    me      me
event-tree-branches     -       me    -       -
study-sources           -       -     -       -
fault-follow-ups        -       -     -       -
baselines               me      me    m       me
findings                a       a     -       -
finding-replies         -       -     -       -
signatures              mea     -     me      -
signing-policies        m       m     m       m
waivers                 me      -     me      me
"""
#: Managers and engineers do all four.
EDITED_KINDS = """
hazards causes accidents measures evidence actions assumptions sracs system-elements pha-sheets pha-entries
hazard-origins hazard-causes hazard-accidents hazard-measures hazard-assumptions hazard-sracs measure-evidence
hazop-studies hazop-elements guide-words deviations deviation-causes deviation-consequences deviation-safeguards
meetings meeting-subjects parked-items parked-links assemblies parts library-parts failure-modes reliability-studies
fault-trees gates gate-inputs basic-events common-cause-groups rate-shares event-trees barriers
"""

#: Under /p/{slug}/
PAGES = """
                                                read  write
.                                               meav  -
mine/                                           meav  -
settings/                                       meav  -
search/                                         meav  -
suggest/                                        meav  -
go/{key}/                                       meav  -
audit/                                          meav  -
audit/head/                                     meav  -
audit/verify/                                   meav  -
audit/{seq}/restore/                            me    me
comments/{pk}/edit/                             me    e
comments/{pk}/retire/                           me    e
matrix/                                         meav  -
matrix/edit/                                    m     m
hazards/bulk/                                   me    me
hazards/{pk}/status/                            me    me
hazards/{pk}/accept/                            me    me
hazards/{pk}/merge/                             me    me
hazard-causes/add/{pk}/                         me    me    =hazards
hazard-accidents/add/{pk}/                      me    me    =hazards
hazard-measures/add/{pk}/                       me    me    =hazards
hazard-assumptions/add/{pk}/                    me    me    =hazards
hazard-sracs/add/{pk}/                          me    me    =hazards
measure-evidence/add/{pk}/                      me    me    =measures
evidence/{pk}/file/                             meav  -
pha-sheets/{pk}/details/                        meav  -
pha-sheets/{pk}/grid/pha-entries/               meav  me
hazop-studies/{pk}/details/                     meav  -
hazop-studies/{pk}/elements/                    meav  -
hazop-studies/{pk}/guide-words/                 meav  -
hazop-studies/{pk}/add-guide-words/             me    me
hazop-studies/{pk}/coverage/                    meav  me
hazop-studies/{pk}/grid/deviations/             meav  me
hazop-studies/{pk}/grid/hazop-elements/         meav  me
hazop-studies/{pk}/grid/guide-words/            meav  me
meetings/status/                                meav  -
meetings/{pk}/join/                             -     mea
meetings/{pk}/leave/                            -     mea
meetings/{pk}/minutes/                          meav  -
meetings/{pk}/minutes/pdf/                      meav  -
meetings/{pk}/wall/                             meav  -
meetings/{pk}/start/                            me    me
meetings/{pk}/end/                              me    me
meetings/{pk}/resume/                           me    me
meetings/{pk}/copy-attendance/                  me    me
attendees/{pk}/presence/                        me    me
parked-items/park/                              -     me
parked-items/{pk}/resolve/                      me    me
parked-items/{pk}/make-action/                  me    me
parked-items/{pk}/make-hazard/                  me    me
assemblies/{pk}/sweeps/                         meav  -
assemblies/{pk}/fmeca/                          meav  -
assemblies/{pk}/grid/failure-modes/             meav  me
parts/confirm/                                  me    me
parts/{pk}/inputs/                              me    me
parts/{pk}/to-library/                          me    me    =parts:bare
parts/{pk}/copy-modes/                          me    me    =parts:bare
library-parts/copy/                             me    me
failure-modes/{pk}/hazards/                     me    me
reliability-studies/open/                       me    me
reliability-studies/{pk}/copy/                  me    me
reliability-studies/{pk}/study.json             meav  -
reliability-studies/{pk}/drawing.svg            meav  -     =reliability-studies:blocks
reliability-studies/{pk}/tables/{table}.csv     meav  -     =reliability-studies:link
reliability-studies/{pk}/own-states/            me    me    =reliability-studies:template
reliability-studies/{pk}/replay/                meav  -     =reliability-studies:link
reliability-studies/{pk}/hazard/                -     me    =reliability-studies:link
reliability-studies/{pk}/hazop-row/             -     me    =reliability-studies:link
reliability-studies/{pk}/fault-tree/            me    me    =reliability-studies:blocks
fault-trees/upload/                             me    me
fault-trees/{pk}/drawing/                       meav  -
fault-trees/{pk}/editor/view/                   -     -
fault-trees/{pk}/editor/edit/                   -     me
fault-trees/{pk}/editor/panel/                  meav  me
fault-trees/{pk}/open-psa/                      meav  -
fault-trees/{pk}/results/                       meav  meav
fault-trees/{pk}/apportionment/                 meav  meav
gates/{pk}/open-psa/                            meav  -
gates/{pk}/results/                             meav  meav
tree-runs/{pk}/                                 meav  -
tree-runs/{pk}/control/                         -     me
event-trees/{pk}/                               meav  me
event-trees/{pk}/drawing/                       meav  -
event-trees/{pk}/add-barrier/                   me    me
event-trees/{pk}/go-back/                       me    me
event-trees/{pk}/calculate/                     -     me
event-tree-branches/{pk}/detail/                meav  -
event-tree-branches/{pk}/ask/                   me    me    =event-tree-branches:end
event-tree-branches/{pk}/stop-asking/           me    me
checks/                                         meav  -
checks/summary/                                 meav  -
waivers/new/{pk}/{clause}/                      me    me    =hazards:second
traceability/                                   meav  -
sign-offs/                                      meav  -
sign-offs/sign/                                 mea   mea
sign-offs/rule/                                 m     m
signatures/{pk}/retire/                         mea   me
findings/{pk}/                                  meav  mea
reason/                                         -     me
baselines/compare/                              meav  -
archive/                                        meav  -
archive/download/                               meav  -
export/                                         meav  -
export/workbook/                                meav  -
export/layouts/new/                             me    me
export/layouts/{pk}/                            me    me    =workbook-layouts
export/layouts/{pk}/delete/                     -     me    =workbook-layouts
imports/                                        meav  me
imports/{pk}/                                   me    me    =imports:waiting
imports/{pk}/file/                              me    -     =imports:waiting
imports/{pk}/discard/                           -     me    =imports:waiting
imports/{pk}/undo/                              me    me
imports/mappings/{kind}/forget/                 -     me
safety-report/                                  meav  -
safety-report/pdf/                              meav  -
printed-figures/                                -     -
"""

#: Under /api/v1/projects/{slug}/
ENDPOINTS = """
                                                read  write
.                                               meav  m
summary/                                        meav  -
mine/                                           meav  -
search/                                         meav  -
audit/                                          meav  -
audit/verify/                                   meav  -
heads/{hash}/                                   meav  -
earlier-values/                                 -     me
hazards/bulk/                                   -     me
hazards/{pk}/accept/                            -     me
hazards/{pk}/merge/                             -     me
hazards/{pk}/needs/                             meav  -
risk-matrices/presets/                          meav  -
risk-matrices/{pk}/replace/                     -     m
evidence/{pk}/file/                             meav  -
pha-sheets/{pk}/hazards/                        -     me
hazop-studies/presets/                          meav  -
hazop-studies/{pk}/coverage/                    meav  -
hazop-studies/{pk}/guide-words/                 -     me
deviations/{pk}/hazard/                         -     me
deviations/{pk}/leave-hazard/                   -     me
meetings/{pk}/join/                             -     mea
meetings/{pk}/leave/                            -     mea
meetings/{pk}/minutes/                          meav  -
meetings/{pk}/start/                            -     me
meetings/{pk}/end/                              -     me
meetings/{pk}/resume/                           -     me
meetings/{pk}/copy-attendance/                  -     me
attendees/{pk}/restore/                         -     me    =attendees:retired
minutes-pdf/{pk}/                               meav  -     =meetings
parked-items/{pk}/resolve/                      -     me
parked-items/{pk}/make-action/                  -     me
parked-items/{pk}/make-hazard/                  -     me
assemblies/{pk}/criticality/                    meav  -
assemblies/{pk}/environment-sweep/              meav  -
assemblies/{pk}/temperature-sweep/              meav  -
assemblies/{pk}/pareto/                         meav  -
assemblies/{pk}/reliability/                    meav  -
parts/{pk}/rates/                               meav  -
parts/{pk}/to-library/                          -     me    =parts:bare
parts/{pk}/copy-modes/                          -     me    =parts:bare
library-parts/copy/                             -     me
library-parts/{pk}/rates/                       meav  -
mil217/                                         meav  -
mil217/predict/                                 -     -
reliability-studies/calculate/                  -     -
reliability-studies/{pk}/download/              meav  -
reliability-studies/{pk}/result/                meav  -
reliability-studies/{pk}/drawing/               meav  -     =reliability-studies:blocks
reliability-studies/{pk}/tables/{table}/        meav  -     =reliability-studies:link
reliability-studies/{pk}/own-states/            -     -     =reliability-studies:template
reliability-studies/{pk}/replay/                -     -     =reliability-studies:link
reliability-studies/{pk}/hazard/                -     me    =reliability-studies:link
reliability-studies/{pk}/hazop-row/             -     me    =reliability-studies:link
reliability-studies/{pk}/fault-tree/            -     me    =reliability-studies:blocks
fault-trees/upload/                             -     me
fault-trees/{pk}/open-psa/                      meav  -
fault-trees/{pk}/results/                       meav  meav
fault-trees/{pk}/apportionment/                 meav  meav
fault-tree-edits/                               -     me
fault-tree-drawings/{pk}/                       meav  -     =fault-trees
gates/{pk}/inputs/                              -     me
gates/{pk}/open-psa/                            meav  -
gates/{pk}/results/                             meav  meav
tree-runs/                                      meav  -
tree-runs/{pk}/                                 meav  -
tree-runs/{pk}/cancel/                          -     me
tree-runs/{pk}/restart/                         -     me
event-trees/{pk}/result/                        meav  -
event-trees/{pk}/states/                        meav  -
event-trees/{pk}/go-back/                       -     me
event-trees/{pk}/drawing/                       meav  -
event-trees/{pk}/calculate/                     -     me
event-tree-branches/{pk}/ask/                   -     me    =event-tree-branches:end
event-tree-branches/{pk}/stop-asking/           -     me
accident-frequencies/{pk}/                      meav  -     =accidents
checks/                                         meav  -
check-failures/                                 meav  -
traceability/                                   meav  -
sign-offs/                                      meav  -
sign-offs/{pk}/                                 meav  -     =hazards
signatures/{pk}/causes/                         meav  -
findings/{pk}/reply/                            -     me
baselines/compare/                              meav  -
archive/                                        meav  -
export/workbook/                                meav  -
workbook-layouts/                               meav  me
workbook-layouts/{pk}/                          meav  me
imports/                                        meav  me
imports/{pk}/                                   me    me    =imports:waiting
imports/{pk}/file/                              me    -     =imports:waiting
imports/{pk}/apply/                             -     me    =imports:waiting
imports/{pk}/undo/                              -     me
import-mappings/                                meav  -
import-mappings/{kind}/                         -     me
safety-report/                                  meav  -
printed-figures/                                -     -
"""

#: Outside any project. The account and the token in these addresses are the viewer's. Neither mail nor a
#: sign-in provider is set up, and the password link is a false one.
SITE = """
                                                read     write
.                                               meavos   -
projects/new/                                   meavos   meavos
projects/load/                                  meavos   meavos
language/                                       meavosn  -
accounts/login/                                 meavosn  meavosn
accounts/logout/                                -        meavos
accounts/first/                                 -        -
accounts/reset/                                 -        -
accounts/reset/{uidb64}/{token}/                -        -
accounts/oidc/                                  -        -
accounts/oidc/callback/                         -        -
accounts/me/connect/                            -        -
accounts/me/                                    meavos   meavos
accounts/me/password/                           meavos   meavos
accounts/me/tokens/{pk}/revoke/                 -        v        =token
accounts/                                       s        -
accounts/new/                                   s        s
accounts/{pk}/                                  s        s        =account
accounts/{pk}/password/                         -        s        =account
accounts/{pk}/unlock/                           -        s        =account
accounts/projects/{slug}/manager/               -        -
api/v1/schema/                                  meavosn  -
api/v1/docs/                                    meavosn  -
api/v1/projects/                                meavos   meavos
api/v1/accounts/                                s        s
api/v1/accounts/me/                             meavos   -
api/v1/accounts/me/password/                    -        meavos
api/v1/accounts/unmanaged-projects/             s        -
api/v1/accounts/{pk}/                           s        s        =account
api/v1/accounts/{pk}/unlock/                    -        s        =account
api/v1/accounts/{pk}/password-link/             -        s        =account
api/v1/accounts/{pk}/appoint/                   -        s        =account
api/v1/tokens/                                  meavos   meavos
api/v1/tokens/{pk}/                             v        v        =token
api/v1/archives/                                -        meavos
"""

# The messages of the page, of reports and of notifications, in Fluent (https://projectfluent.org).
# For a new language, copy this file to its tag, such as sw.ftl, translate it, and build.

## The language

language-name = English
language-direction = ltr
decimal-mark = { "." }
comma = { ", " }
percent = { $number }%
date = { $day } { $month } { $year }
month = { $number ->
    [1] January
    [2] February
    [3] March
    [4] April
    [5] May
    [6] June
    [7] July
    [8] August
    [9] September
    [10] October
    [11] November
   *[12] December
    }
labelled = { $label }: { $text }
from-to = { $first } to { $last }
no-date = no date

## Counts

cases = { $count ->
    [one] { $count } case
   *[other] { $count } cases
    }
people = { $count ->
    [one] { $count } person
   *[other] { $count } people
    }
contacts = { $count ->
    [one] { $count } contact
   *[other] { $count } contacts
    }
clusters = { $count ->
    [one] { $count } cluster
   *[other] { $count } clusters
    }
links = { $count ->
    [one] { $count } link
   *[other] { $count } links
    }
exposures = { $count ->
    [one] { $count } exposure
   *[other] { $count } exposures
    }
pairs = { $count ->
    [one] { $count } pair
   *[other] { $count } pairs
    }
places = { $count ->
    [one] { $count } place
   *[other] { $count } places
    }
marks = { $count ->
    [one] { $count } mark
   *[other] { $count } marks
    }
minutes = { $count ->
    [one] { $count } minute
   *[other] { $count } minutes
    }
hours = { $count ->
    [one] { $count } hour
   *[other] { $count } hours
    }
days = { $count ->
    [one] { $count } day
   *[other] { $count } days
    }

## An alert's sentence. A predicate is one of were-at, are-linked-through and have-value.

sentence-of-all = { $cases }, { $homes }, { $predicate }.
sentence-of-some = Of { $cases }, { $homes }, { $clause }.
sentence-by-hand = { $cases }, { $homes }, chosen by hand.
sentence-of-none = All of its cases have been taken out.
sentence-clause = { $count } { $predicate }
sentence-two-clauses = { $first }; { $second }
sentence-also = Also, { $clauses }.
cases-since = { $cases } since { $date }
from-one-household = from one household
from-households = from { $count } households
from-households-as-known = from { $count } households as far as is known
were-at = were at { $value }
are-linked-through = are linked through { $value }
have-value = have { $attribute } { $value } ({ $here } of the { $known } for whom it is known, against { $overall } of all cases)
have-value-among-linked = have { $attribute } { $value } ({ $here } of the { $known } linked cases for whom it is known, against { $overall } of all cases)
where-none-expected = { $predicate }, where fewer than 1 was expected
where-expected = { $predicate }, where about { $count ->
    [one] { $count } was
   *[other] { $count } were
    } expected
and-are-linked = { $predicate }, and { $count } of them are linked to one another
under-one-percent = under 1%
growth-none = No case is from the last { $period }.
growth = New in the last { $period }: { $count }.
growth-after = New in the last { $period }: { $count }, after { $before } in the { $period } before.
notice-without-value = An alert's cases share their { $attribute }

## People and areas

status-confirmed = confirmed
status-probable = probable
status-suspected = suspected
status-contact = contact
status-discarded = discarded
case = case
setting = setting
household-named = household { $name }
elsewhere = (other area { $number })
area-explained = You see the alerts, clusters and people of your own area. The counts include all areas.

## Columns and headings

column-added = Added
column-all-cases = All cases
column-attribute = Attribute
column-case = Case
column-cases = Cases
column-cause = Cause
column-change = Change
column-changed = Changed
column-cluster = Cluster
column-clusters = Clusters
column-contact = Contact
column-contacts = Contacts
column-context = Context
column-date = Date
column-definition = Definition
column-details = Details
column-exposed = Exposed
column-figure = Figure
column-file = File
column-first = First
column-here = Here
column-id = Id
column-interval = 95% interval
column-known-for = Known for
column-last = Last
column-line = Line
column-link = Link
column-links = Links
column-met = Met
column-name = Name
column-negative = Negative
column-on = On
column-onset = Onset
column-people = People
column-person = Person
column-rate = Rate
column-records = Records
column-reported = Reported
column-setting = Setting
column-stands-out = Stands out
column-status = Status
column-unchanged = Unchanged
column-until = Follow up until
column-value = Value
column-with = With
alert-title = Alert { $id }
cluster-title = Cluster { $id }
cluster-named = cluster { $id }
last-period = Last { $period }
period-before = { $days } before
last-activity = Last activity
and-more = And { $count } more.
who-infected-whom = Who infected whom
dated-by-reports = These are the dates of the cases' reports. When they met is not known.

## Tracing

tracing = Tracing
tracing-needs = These figures need contacts, or links that say who infected whom.
known-contacts = Known contacts
known-contacts-recent = Known contacts, last { $period }
known-contacts-definition = Cases who were being traced as contacts when they became cases.
known-contacts-meaning = { $count } of { $cases } were already being traced as contacts.
known-contacts-lately = In the last { $period }, { $count } of { $of } ({ $share }).
share-of = { $share } ({ $count } of { $of })
share-with-interval = { $share } ({ $count } of { $of }; 95% CI { $low } to { $high })
attack-rate = Secondary attack rate
attack-rates = Secondary attack rates
attack-rate-in = Secondary attack rate, { $context }
attack-rate-definition = Of the people whom a case named, the share who are cases. That case's likely source is left out.
no-context = no context
generations = Generations
generations-definition = Along the links that say who infected whom.
generations-meaning = The longest known chain of infection. Cases in each generation: { $sizes }.
serial-interval = Serial interval
serial-interval-figure = median { $median } days, mean { $mean } ({ $pairs })
serial-interval-definition = From the onset of a case to that of someone they infected.
serial-interval-meaning = The mean from a case's onset to that of someone they infected, over { $pairs }. The median is { $median }.
mean-days = { $days } days

## Reports

situation-report = Situation report
report-as-of = Data as of { $date }.
report-last-record = The last record came on { $date }.
report-made = Made by outbreakd on { $date }. Dates are in UTC.
report-confidential = Confidential: this report holds personal data.
report-only-for = Only for { $attribute } { $value }. An alert or a cluster is listed if it has such a case, and is then counted whole.
the-value = the value
report-open-alerts = Open alerts, the most urgent first
report-dormant-alerts = Dormant alerts
report-resolved-alerts = Latest resolved alerts
report-alert-counts = Unreviewed alerts: { $unreviewed }. Reviewed, and with no recent case: { $dormant }.
report-members-cut = Only the first { $count } members are listed. The CSV download has them all.
report-cases-cut = { $listed } of its { $cases } cases are listed. The CSV download has all who are still in the window.
list-empty = None.
named-alert = { $name }, alert { $id }
raised-and-status = Raised on { $date }; { $status }.
raised-and-owned = Raised on { $date }; { $status }, with { $owner }.
alert-raised-on = Alert { $id }, raised on { $date }.
ended-on = It ended on { $date }.
status-is = Status: { $status }.
owner-is = Owner: { $owner }
tile-cases = cases
tile-recent = in the last { $period }
tile-previous = in the { $period } before
tile-unlinked = cases with no link
tile-open-alerts = open alerts
tile-others = contacts and others
contacts-and-others = Contacts and others
largest-clusters = Largest clusters
value-among-known = { $attribute } { $value } ({ $cases } of { $known } known)
commoner-values = Values that are commoner here than among all cases
settings = Settings
contexts = Contexts
new-cases-by-report = New cases by date of report
new-cases-by-onset = New cases by date of onset
curve-label = New cases by day, at most { $most }
pale-days = The pale days, from { $date }, are still incomplete.
not-drawn-earlier = Not drawn: { $cases } from before the window.
not-drawn-without-report = Not drawn: { $cases } with no usable date of report.
not-drawn-without-onset = Not drawn: { $cases } with no usable date of onset.
infections-label = Cases by onset, with an arrow from each infector
infections-shown = { $shown } of { $cases } cases are shown, by onset or else by date.

## The page's frame

language = Language
skip-to-content = Skip to the content
loading = Loading…
role-viewer = viewer
role-investigator = investigator
role-feeder = feeder
role-admin = admin
token = Token
token-open = Open
token-needed = A token is needed
token-refused = That token was not accepted.
token-why = This daemon shows people only to those who have signed in, or who have its token.
session-lapsed = Your session has lapsed
sign-in-again = Sign in again
locked = Locked
refused = Refused
refused-title = You may not see this
daemon-says = The daemon says: { $cause }.
no-such-alert = No such alert
no-such-cluster = No such cluster
gone-why = Its people may have left the window or been retracted, or the address may be wrong.
see-work-list = See the work list
back-to-work-list = ← Work list
wrong-address = This address is wrong
start-again = Start again
disconnected = Disconnected: what you see may be out of date. Retrying…
unavailable = Unavailable: { $cause }. Retrying…
standby-or-restoring = this process is a standby, or is still restoring
failed-download = The download failed: { $cause }.
failed-report = The report failed: { $cause }.
failed-search = The search failed: { $cause }.
failed-review = Saving the review failed: { $cause }.
failed-opening = Opening the alert failed: { $cause }.
failed-merging = Merging the settings failed: { $cause }.
failed-upload = The upload failed: { $cause }
previous = Previous
next = Next
close = Close
none = none
page-place = { $first }–{ $last } of { $total }
table-of = Table: { $what }
as-of = as of { $date }
no-dates-at-all = the data has no dates

## The feed

live = Live
live-since = Live. The last record came { $length } ago.
under-a-minute = under a minute
replay-of-a-file = Replay of a file
feed-silent = No record for { $length }. The feed may have stopped.
out-of-date = Out of date: this is how things stood { $length } ago. Nothing has been stored since.
source-unread = { $system } has not been read: { $cause }.
source-unread-for = { $system } has not been read for { $length }: { $cause }.
source-silent = it does not answer
source-incomplete = Some of { $system } may be missing: { $cause }.
source-loading = Loading from { $system }: { $progress }.
no-data-yet = No data yet
feed-by-upload = Start here: { $link }.
feed-by-command = To send a line list from a terminal, run { $command } with this daemon's settings.
feed-by-kafka = Or produce records to the Kafka topic { $topic }.
feed-by-post = Or post records, as JSON Lines, to { $address }.
feed-by-demo = To see the page with a made-up epidemic, stop the daemon and run { $command }.

## Search and filter

search = Search
search-for = Search for
search-hint = Person, cluster, alert or setting
find = Find
matches = Matches
match-person = person { $id }
match-cluster = cluster { $id }
match-alert = alert { $id }
match-setting = setting { $id }
match-unlinked = { $match } has no links or exposures, and so is in no cluster
in-cluster = in cluster { $id }
nothing-found = Nothing was found for “{ $text }”.
search-advice = A person's id must be whole.
search-advice-for-viewers = Your role finds only clusters, alerts and named outbreaks.
shard = Shard
shard-named = shard { $index }
filter-by = Filter by
any-value = any value
only-for = only for { $attribute } { $value }

## The work list

work-list = Work list
in-the-window = In the window.
of-them-unlinked = Of them, { $count } with no link.
contacts-meaning = Traced, and not cases.
after-previous = After { $count } in the { $days } before: { $trend }.
trend-growing = growing
trend-steady = steady
trend-declining = declining
trend-quiet = quiet
trend-alerting = alerting
trend-open = open
trend-closed = closed
report = Report
report-of-the-day = Report of the day
full-report = Full report
alerts = Alerts
tab-open = Open
tab-unseen = New
tab-mine = Mine
tab-dormant = Dormant
tab-dismissed = Dismissed
tab-resolved = Resolved
tab-register = Register
empty-open = No open alerts. One appears here when recent cases from several households have something in common.
empty-unseen = No alert has been raised since your last visit.
empty-mine = You own no active alert.
empty-dormant = No dormant alerts. These are reviewed ones that have had no recent case.
empty-dismissed = No dismissed alerts. One comes back to the open ones if it grows.
empty-resolved = No resolved alerts.
empty-register = No confirmed outbreaks. They stay here after their people have left the window.
no-alert-fits = No alert here fits the filter.
new-since-visit = new since your last visit
grew-since-visit = grew since your last visit
mark-as-seen = Mark these as seen
alert-in = Alert { $id } in { $where }
no-cluster = no cluster
raised-on = raised { $date }
gained-lately = +{ $count } in { $period }
gained-before = +{ $count } in the { $days } before
chosen-by-hand = Cases chosen by hand
headline-setting = Cases at { $value }
headline-context = Cases linked through { $value }
headline-attribute = Cases with { $attribute }: { $value }
findings = Findings
finding-setting = at { $value }
finding-context = linked through { $value }
finding-attribute = { $attribute }: { $value }

## Reviews

review = Review
review-new = unreviewed
review-investigating = investigating
review-confirmed = confirmed
review-dismissed = dismissed
resolved = resolved
resolved-why = Resolved: { $why }.
resolved-on = Resolved on { $date }: { $why }.
ending-closed = it had no new case for too long
ending-died = its cases left the window or were retracted
ending-not_alike = too few of its cases still have anything in common
ending-merged = another alert carries on with its cases
ending-disabled = the settings no longer allow its findings
carried-on-by = alert { $id } carries on with its cases
take = Take
take-alert = Take alert { $id }
confirm = Confirm
dismiss = Dismiss
hand-back = Hand back
save = Save
note = Note
give-it-to = Give it to
author-did = { $author } { $deeds }
on-alert = on alert { $id }
deed-opened = opened it
deed-named = named it “{ $name }”
deed-unnamed = took its name away
deed-joined = joined it to alert { $id }
deed-joined-another = joined alert { $joined } to alert { $id }
deed-parted = parted it again
deed-put-in = put { $who } in
deed-took-out = took { $who } out
deed-set-status = set it to { $status }
deed-took = took it
deed-gave = gave it to { $owner }
deed-left = left it without an owner
deed-noted = noted

## Deciding by hand

by-hand = By hand
open-an-alert = Open an alert
open-at-setting = On all cases at the setting
open-on-setting = Open on the setting
open-for-people = On these people, with commas between
open-on-them = Open on them
open-on-cluster = Open an alert on it
two-names = Two names of one setting
merge-setting = The setting
merge-into = is the same as
merge-them = Merge them
merge-question = Count everyone at “{ $setting }” as having been at “{ $into }”? This cannot be undone.
merge-suggestion = “{ $setting }” ({ $cases }) may be “{ $into }” ({ $count }).
merge-made = { $author } said that “{ $setting }” is “{ $into }”.
they-are-one = They are one
they-are-one-named = They are one: { $setting } and { $into }
decide = Decide
call-it = Call it
name-it = Name it
same-outbreak-as = It is the same outbreak as alert
join = Join
was-joined = Alert { $id } ({ $value }) was joined to this one.
was-found-to-be = Alert { $id } ({ $value }) was found to be this one.
part = Part
part-alert = Part alert { $id }
put-in-people = Put in these people, with commas between
put-in = Put in
take-out = Take out
take-out-person = Take out { $id }
put-back = Put back
put-back-person = Put back { $id }

## An outbreak and its lists

first-case = First case
last-case = Last case
with-those-gone = With { $count } who have left the window.
its-cases = Its cases, the earliest first.
its-remaining-cases = Its cases who are still in the window.
alert-goes-on = Alert { $id } goes on as alert { $heir }.
whom-to-phone = Whom to phone
lists = Lists
list-follow_up = Under follow-up
list-follow_up-meaning = Contacts who met a case lately. Those who met one last come first.
list-no_source = No source
list-no_source-meaning = Recent cases with no link to an earlier case, and no setting shared with one.
list-not_known_contact = Not traced before
list-not_known_contact-meaning = Recent cases who had not been traced as contacts.
list-as-csv = This list as CSV
in-all = In all: { $count }.
nobody-listed = Nobody is on this list.

## Clusters

new-clusters = New clusters
births-meaning = Those that still exist. Some of the latest will yet merge.
births-left-out = Not counted: { $clusters } that split off an older one.
table-of-clusters = Table of clusters
all-clusters = all clusters
no-cluster-fits = No cluster fits these filters.
no-clusters-yet = No clusters yet.
main-attribute = Main attribute
of-known = { $count } of { $known } known, { $overall } overall
first-seen = First seen
split-off = split off { $from }
split-off-and-no-outbreak = split off { $from }, and no new outbreak
and-contacts = And { $contacts }.
and-leaving-links = And { $count } to other clusters.
cluster-has-merged = Cluster { $id } has merged into cluster { $heir }.
history = History
changes = Changes
episode-absorbed = Absorbed cluster { $id }, with { $cases }
episode-split_off = { $cases } split off as { $link }
episode-split_from = Split off { $link }, with { $cases }
episode-alert = { $link } raised, at { $cases }
episode-resolved = { $link } resolved, at { $cases }
members = Members
table-of-members = Table of members
members-as-csv = Members as CSV
links-as-csv = Links as CSV
members-cut = The earliest { $count } are listed and drawn. The download has all.
attributes = Attributes
no-attributes = No attributes are known for these cases.
known-for = known for { $count } of { $cases }
shares-meaning = The share of those for whom it is known, and in grey the same among all cases.
settings-and-contexts = Settings and contexts
table-of-each-setting = Table of each setting
table-of-each-context = Table of each context

## One person

pick-someone = Pick someone to see their links.
links-of-person = Links of this person
links-cut = The first { $count } links are listed. The download has all.
link-was-at = was at
link-met = met
link-infected = infected
link-infected-by = was infected by
onset-on = onset { $date }
case-since = a case since { $date }
first-named = first named { $date }
id-named = id { $id }
generation-numbered = generation { $number }

## Charts and drawings

new-cases = New cases
date-of-curve = Date of the curve
by-date-of-report = by date of report
by-date-of-onset = by date of onset
days-incomplete = Days from { $date } are still incomplete.
no-dates-to-show = No dates to show.
chart-of-cases = New cases by { $unit } from { $first } to { $last }, at most { $most }
chart-of-clusters = New clusters by { $unit } from { $first } to { $last }, at most { $most }
unit-day = day
unit-week = week
unit-month = month
unit-year = year
each-bar = Each bar is a { $unit }.
labelled-so-far = { $label }: { $text } so far
transmission-label = { $cases } by onset, with { $count ->
    [one] { $count } known infection
   *[other] { $count } known infections
    }. The table of members lists the same cases.
key-arrows = An arrow runs from a case to someone they infected.
key-no-arrows = Who infected whom is not recorded.
key-dashes = A dashed line joins two cases who met.
key-pick = Pick a case to see whom else they met.
key-hollow = Hollow marks ({ $count }) have no onset, and stand at the date of the case.
key-cut = The earliest { $count } are drawn.
map = Map
map-label = { $people } at { $places }
map-mark = { $cases } among { $people } at { $place }
map-key = { $people } with coordinates. North is up. A larger mark has more cases, and a hollow one has none.
contact-network = Contact network
network-label = The contact network. A table on this page lists the same people.
network-help = Click a mark, or use the arrow keys, for details. Drag to move; Ctrl and the wheel zoom.
colour-by = Colour cases by
zoom-in = Zoom in
zoom-out = Zoom out
fit = Fit
links-to = { $links } to { $cluster }
other-case = other case
case-without-value = case, value unknown
others-by-cluster = others, by cluster
whole-network = The whole network
draw-whole-network = Draw the whole network
whole-label = { $marks } and { $links }, coloured by cluster
whole-key = Each colour is a cluster. Cases are filled, contacts hollow and settings square. Click a mark to name it.
all-links = All links
only-links-drawn = Only { $links } are drawn.
too-many-to-draw = Over 2,000 people are too many to draw at once. Open a cluster instead.
no-links-yet = No links yet.
forest = Gravity's forest
forest-key = The links that the gravity method keeps. Each tree is a cluster.

## Measures

measures = Measures
measures-unfiltered = These describe the whole network, whatever the filter.
attribute-for-measures = Attribute for Hd and PHd
all-attributes = all attributes
clusters-meaning = Of { $people }, { $count } of them cases, joined by { $joins }.
modularity = Modularity
modularity-meaning = Near 1, links stay within clusters. Near 0, the clusters are no better than chance.
hd-meaning = The chance that two cases of a cluster are alike.
phd-meaning = Hd less a penalty for spreading a value over clusters.
shuffled-would-give = Shuffled values would give { $shuffled }.
in-large-clusters = In clusters of five or more cases, { $own } beside { $shuffled }.

## Uploading

upload = Upload
upload-title = Upload a line list
drop-files = Drop your files here, or choose them
upload-limits = Excel or CSV, up to { $mebibytes } MiB in all. Nothing changes until you confirm, and the files are not kept.
upload-too-large = The files may have at most { $mebibytes } MiB in all. Upload them in parts.
upload-effects = What it changes
upload-done = The upload has been taken
upload-too-old = Records that are too old for the window, and will not show: { $count }.
upload-refused = Refused: { $count }
upload-refusals = Refused rows
links-and-exposures = Links and exposures
plan-recalled = The columns are read as you last confirmed them.
columns-used = Columns: { $count }. These are used: { $names }.
settle-by-menus = Settle it with the menus below.
attributes-are-published = The values of an attribute and the names of settings are published in alerts and metrics. Choose no column of people's names for them.
rows-are = Its rows are
sheet = Sheet
largest-distance = Largest distance of a link
use-of-column = Use of the column { $name }
not-used = not used
order-dmy = day first
order-mdy = month first
order-ymd = year first
use-id = id
use-label = label
use-source = named by
use-target = person named
use-infector = infected by
use-time = date
use-other-date = other date
use-onset = onset
use-setting = setting
use-context = context
use-status = status
use-was-case = was a case
use-resulting-case = id as a case
use-household = household
use-household-area = place of the household
use-disease = disease
use-age = age
use-age-unit = unit of age
use-attribute = attribute
use-attribute-list = attribute with several values
use-lat = latitude
use-lon = longitude
use-weight = weight of the link
use-distance = distance
use-link-id = id of the link
use-directed = is an infection

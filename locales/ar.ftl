# A language model translated this from en.ftl, and no native speaker has reviewed it.
# Corrections are welcome. Keep each id and each { $variable }.

## The language

language-name = العربية
language-direction = rtl
decimal-mark = { "." }
comma = { "، " }
# The mark of direction keeps the sign on one side, also where the number stands alone.
percent = { "\u200F" }{ $number }%
date = { $day } { $month } { $year }
month = { $number ->
    [1] يناير
    [2] فبراير
    [3] مارس
    [4] أبريل
    [5] مايو
    [6] يونيو
    [7] يوليو
    [8] أغسطس
    [9] سبتمبر
    [10] أكتوبر
    [11] نوفمبر
   *[12] ديسمبر
    }
labelled = { $label }: { $text }
from-to = من { $first } إلى { $last }
no-date = بلا تاريخ

## Counts

cases = { $count ->
    [one] حالة واحدة
    [two] حالتان
    [few] { $count } حالات
   *[other] { $count } حالة
    }
people = { $count ->
    [one] شخص واحد
    [two] شخصان
    [few] { $count } أشخاص
    [many] { $count } شخصًا
   *[other] { $count } شخص
    }
contacts = { $count ->
    [one] مخالط واحد
    [two] مخالطان
    [few] { $count } مخالطين
    [many] { $count } مخالطًا
   *[other] { $count } مخالط
    }
clusters = { $count ->
    [one] عنقود واحد
    [two] عنقودان
    [few] { $count } عناقيد
    [many] { $count } عنقودًا
   *[other] { $count } عنقود
    }
links = { $count ->
    [one] رابط واحد
    [two] رابطان
    [few] { $count } روابط
    [many] { $count } رابطًا
   *[other] { $count } رابط
    }
exposures = { $count ->
    [one] تعرّض واحد
    [two] تعرّضان
    [few] { $count } تعرّضات
    [many] { $count } تعرّضًا
   *[other] { $count } تعرّض
    }
pairs = { $count ->
    [one] زوج واحد
    [two] زوجان
    [few] { $count } أزواج
    [many] { $count } زوجًا
   *[other] { $count } زوج
    }
places = { $count ->
    [one] موقع واحد
    [two] موقعين
    [few] { $count } مواقع
    [many] { $count } موقعًا
   *[other] { $count } موقع
    }
marks = { $count ->
    [one] علامة واحدة
    [two] علامتان
    [few] { $count } علامات
   *[other] { $count } علامة
    }
minutes = { $count ->
    [one] دقيقة واحدة
    [two] دقيقتين
    [few] { $count } دقائق
   *[other] { $count } دقيقة
    }
hours = { $count ->
    [one] ساعة واحدة
    [two] ساعتين
    [few] { $count } ساعات
   *[other] { $count } ساعة
    }
days = { $count ->
    [one] يوم واحد
    [two] يومين
    [few] { $count } أيام
    [many] { $count } يومًا
   *[other] { $count } يوم
    }

## An alert's sentence. A predicate is one of were-at, are-linked-through and have-value.

sentence-of-all = { $cases }، { $homes }، { $predicate }.
sentence-of-some = من أصل { $cases }، { $homes }، { $clause }.
sentence-by-hand = { $cases }، { $homes }، اختيرت يدويًا.
sentence-of-none = أُخرجت جميع حالاته.
sentence-clause = { $count } { $predicate }
sentence-two-clauses = { $first }؛ { $second }
sentence-also = كذلك، { $clauses }.
cases-since = { $cases } منذ { $date }
from-one-household = من أسرة واحدة
from-households = من { $count ->
    [one] أسرة واحدة
    [two] أسرتين
    [few] { $count } أسر
   *[other] { $count } أسرة
    }
from-households-as-known = من { $count ->
    [one] أسرة واحدة
    [two] أسرتين
    [few] { $count } أسر
   *[other] { $count } أسرة
    } على حد العلم
were-at = كانت في { $value }
are-linked-through = مرتبطة عبر { $value }
have-value = تشترك في { $attribute }: { $value } ({ $here } من { $known } عُرفت قيمتها، مقابل { $overall } من جميع الحالات)
have-value-among-linked = تشترك في { $attribute }: { $value } ({ $here } من الحالات المرتبطة التي عُرفت قيمتها وعددها { $known }، مقابل { $overall } من جميع الحالات)
where-none-expected = { $predicate }، بينما كان المتوقع أقل من 1
where-expected = { $predicate }، بينما كان المتوقع نحو { $count }
and-are-linked = { $predicate }، و{ $count } منها مرتبطة ببعضها
under-one-percent = أقل من 1%
growth-none = لا توجد حالة خلال آخر { $period }.
growth = الجديد خلال آخر { $period }: { $count }.
growth-after = الجديد خلال آخر { $period }: { $count }، بعد { $before } خلال { $period } قبلها.
notice-without-value = تشترك حالات أحد الإنذارات في: { $attribute }

## People and areas

status-confirmed = مؤكدة
status-probable = محتملة
status-suspected = مشتبهة
status-contact = مخالط
status-discarded = مستبعدة
case = حالة
setting = مكان
household-named = الأسرة { $name }
elsewhere = (منطقة أخرى { $number })
area-explained = ترى إنذارات منطقتك وعناقيدها وأشخاصها. أما الأعداد فتشمل جميع المناطق.

## Columns and headings

column-added = مضافة
column-all-cases = جميع الحالات
column-attribute = السمة
column-case = الحالة
column-cases = الحالات
column-cause = السبب
column-change = تغيير
column-changed = معدّلة
column-cluster = العنقود
column-clusters = العناقيد
column-contact = المخالط
column-contacts = المخالطون
column-context = السياق
column-date = التاريخ
column-definition = التعريف
column-details = التفاصيل
column-exposed = المعرّضون
column-figure = المؤشر
column-file = الملف
column-first = الأول
column-here = هنا
column-id = المعرّف
column-interval = فاصل الثقة 95%
column-known-for = معروفة لدى
column-last = الأخير
column-line = السطر
column-link = الرابط
column-links = الروابط
column-met = خالط
column-name = الاسم
column-negative = السلبيون
column-on = بتاريخ
column-onset = بدء الأعراض
column-people = الأشخاص
column-person = الشخص
column-rate = المعدل
column-records = السجلات
column-reported = تاريخ الإبلاغ
column-setting = المكان
column-stands-out = الأبرز
column-status = الوضع
column-unchanged = دون تغيير
column-until = المتابعة حتى
column-value = القيمة
column-with = مع
alert-title = الإنذار { $id }
cluster-title = العنقود { $id }
cluster-named = العنقود { $id }
last-period = آخر { $period }
period-before = { $days } قبلها
last-activity = آخر نشاط
and-more = و{ $count } أخرى.
who-infected-whom = من نقل العدوى إلى من
dated-by-reports = هذه تواريخ الإبلاغ عن الحالات، أما وقت اللقاء فغير معروف.

## Tracing

tracing = تتبع المخالطين
tracing-needs = تحتاج هذه المؤشرات إلى مخالطين، أو إلى روابط تبيّن من نقل العدوى إلى من.
known-contacts = المخالطون المعروفون
known-contacts-recent = المخالطون المعروفون، آخر { $period }
known-contacts-definition = حالات كانت قيد التتبع كمخالطين حين صارت حالات.
known-contacts-meaning = { $count } من أصل { $cases } كانت قيد التتبع كمخالطين.
known-contacts-lately = خلال آخر { $period }: { $count } من { $of } ({ $share }).
share-of = { $share } ({ $count } من { $of })
share-with-interval = { $share } ({ $count } من { $of }؛ فاصل الثقة 95% من { $low } إلى { $high })
attack-rate = معدل الإصابة الثانوية
attack-rates = معدلات الإصابة الثانوية
attack-rate-in = معدل الإصابة الثانوية، { $context }
attack-rate-definition = نسبة الحالات بين من ذكرتهم حالة ما، باستثناء مصدر عدواها المرجّح.
no-context = بلا سياق
generations = الأجيال
generations-definition = وفق الروابط التي تبيّن من نقل العدوى إلى من.
generations-meaning = أطول سلسلة عدوى معروفة. الحالات في كل جيل: { $sizes }.
serial-interval = الفترة التسلسلية
serial-interval-figure = الوسيط { $median } يوم، والمتوسط { $mean } ({ $pairs })
serial-interval-definition = من بدء الأعراض لدى حالة إلى بدئها لدى من نقلت إليه العدوى.
serial-interval-meaning = متوسط المدة من بدء الأعراض لدى حالة إلى بدئها لدى من نقلت إليه العدوى ({ $pairs }). والوسيط { $median }.
mean-days = { $days } يوم

## Reports

situation-report = تقرير الوضع
report-as-of = البيانات حتى { $date }.
report-last-record = وصل آخر سجل في { $date }.
report-made = أعدّه outbreakd في { $date }. التواريخ بالتوقيت العالمي.
report-confidential = سري: يتضمن هذا التقرير بيانات شخصية.
report-only-for = فقط لـ { $attribute }: { $value }. يُدرج الإنذار أو العنقود إذا ضمّ حالة كهذه، ويُحسب حينها كاملًا.
the-value = القيمة
report-open-alerts = الإنذارات المفتوحة، بدءًا بالأكثر إلحاحًا
report-dormant-alerts = الإنذارات الخاملة
report-resolved-alerts = أحدث الإنذارات المنتهية
report-alert-counts = إنذارات لم تُراجع: { $unreviewed }. روجعت وليس لها حالة حديثة: { $dormant }.
report-members-cut = لا يظهر إلا أول { $count } من الأعضاء. ملف CSV يضمهم جميعًا.
report-cases-cut = تظهر { $listed } من حالاته البالغة { $cases }. ملف CSV يضم كل من بقي ضمن فترة الرصد.
list-empty = لا يوجد.
named-alert = { $name }، الإنذار { $id }
raised-and-status = صدر في { $date }؛ { $status }.
raised-and-owned = صدر في { $date }؛ { $status }، لدى { $owner }.
alert-raised-on = الإنذار { $id }، صدر في { $date }.
ended-on = انتهى في { $date }.
status-is = الوضع: { $status }.
owner-is = المسؤول: { $owner }
tile-cases = الحالات
tile-recent = خلال آخر { $period }
tile-previous = خلال { $period } قبلها
tile-unlinked = حالات بلا رابط
tile-open-alerts = إنذارات مفتوحة
tile-others = مخالطون وآخرون
contacts-and-others = المخالطون وغيرهم
largest-clusters = أكبر العناقيد
value-among-known = { $attribute }: { $value } ({ $cases } من { $known } معروفة)
commoner-values = قيم أكثر شيوعًا هنا منها بين جميع الحالات
settings = الأماكن
contexts = السياقات
new-cases-by-report = الحالات الجديدة حسب تاريخ الإبلاغ
new-cases-by-onset = الحالات الجديدة حسب تاريخ بدء الأعراض
curve-label = الحالات الجديدة يوميًا، وأقصاها { $most }
pale-days = الأيام الباهتة، ابتداءً من { $date }، لم تكتمل بعد.
not-drawn-earlier = خارج الرسم: { $cases } من قبل فترة الرصد.
not-drawn-without-report = خارج الرسم: { $cases } بلا تاريخ إبلاغ صالح.
not-drawn-without-onset = خارج الرسم: { $cases } بلا تاريخ صالح لبدء الأعراض.
infections-label = الحالات حسب بدء الأعراض، مع سهم من كل ناقل للعدوى
infections-shown = تظهر { $shown } من الحالات البالغة { $cases }، حسب بدء الأعراض وإلا فحسب تاريخ الإبلاغ.

## The page's frame

language = اللغة
skip-to-content = انتقل إلى المحتوى
loading = جارٍ التحميل…
role-viewer = مطّلع
role-investigator = متقصٍّ
role-feeder = مزوّد بيانات
role-admin = مدير
token = رمز الدخول
token-open = فتح
token-needed = يلزم رمز دخول
token-refused = لم يُقبل هذا الرمز.
token-why = لا تعرض هذه الخدمة الأشخاص إلا لمن سجّل دخوله أو لديه رمزها.
session-lapsed = انتهت جلستك
sign-in-again = سجّل الدخول من جديد
locked = مقفل
refused = مرفوض
refused-title = لا يحق لك الاطلاع على هذا
daemon-says = تقول الخدمة: { $cause }.
no-such-alert = لا يوجد هذا الإنذار
no-such-cluster = لا يوجد هذا العنقود
gone-why = ربما خرج أشخاصه من فترة الرصد أو سُحبت سجلاتهم، أو ربما كان العنوان خاطئًا.
see-work-list = اعرض قائمة العمل
back-to-work-list = → قائمة العمل
wrong-address = هذا العنوان خاطئ
start-again = ابدأ من جديد
disconnected = انقطع الاتصال: قد يكون ما تراه قديمًا. تجري إعادة المحاولة…
unavailable = غير متاح: { $cause }. تجري إعادة المحاولة…
standby-or-restoring = هذه العملية احتياطية أو ما زالت تستعيد بياناتها
failed-download = فشل التنزيل: { $cause }.
failed-report = فشل إعداد التقرير: { $cause }.
failed-search = فشل البحث: { $cause }.
failed-review = فشل حفظ المراجعة: { $cause }.
failed-opening = فشل فتح الإنذار: { $cause }.
failed-merging = فشل دمج المكانين: { $cause }.
failed-upload = فشل الرفع: { $cause }
previous = السابق
next = التالي
close = إغلاق
none = لا يوجد
page-place = { $first }–{ $last } من { $total }
table-of = جدول: { $what }
as-of = حتى { $date }
no-dates-at-all = البيانات بلا تواريخ

## The feed

live = مباشر
live-since = مباشر. وصل آخر سجل قبل { $length }.
under-a-minute = أقل من دقيقة
replay-of-a-file = إعادة تشغيل ملف
feed-silent = لم يصل أي سجل منذ { $length }. ربما توقف تدفق البيانات.
out-of-date = غير محدّث: هكذا كان الوضع قبل { $length }، ولم يُحفظ شيء منذ ذلك الحين.
source-unread = لم تُقرأ بيانات { $system }: { $cause }.
source-unread-for = لم تُقرأ بيانات { $system } منذ { $length }: { $cause }.
source-silent = لا يستجيب
source-incomplete = قد يكون بعض بيانات { $system } ناقصًا: { $cause }.
source-loading = جارٍ التحميل من { $system }: { $progress }.
no-data-yet = لا توجد بيانات بعد
feed-by-upload = ابدأ من هنا: { $link }.
feed-by-command = لإرسال قائمة حالات من الطرفية، شغّل { $command } بإعدادات هذه الخدمة.
feed-by-kafka = أو انشر السجلات في موضوع Kafka المسمى { $topic }.
feed-by-post = أو أرسل السجلات بصيغة JSON Lines إلى { $address }.
feed-by-demo = لعرض الصفحة بوباء افتراضي، أوقف الخدمة وشغّل { $command }.

## Search and filter

search = البحث
search-for = ابحث عن
search-hint = شخص أو عنقود أو إنذار أو مكان
find = ابحث
matches = النتائج
match-person = الشخص { $id }
match-cluster = العنقود { $id }
match-alert = الإنذار { $id }
match-setting = المكان { $id }
match-unlinked = { $match } بلا روابط أو تعرّضات، فليس في أي عنقود
in-cluster = في العنقود { $id }
nothing-found = لم يُعثر على شيء عن «{ $text }».
search-advice = يجب كتابة معرّف الشخص كاملًا.
search-advice-for-viewers = لا يتيح دورك إلا العثور على العناقيد والإنذارات والفاشيات المسماة.
shard = القسم
shard-named = القسم { $index }
filter-by = تصفية حسب
any-value = أي قيمة
only-for = فقط لـ { $attribute }: { $value }

## The work list

work-list = قائمة العمل
in-the-window = ضمن فترة الرصد.
of-them-unlinked = منها { $count } بلا رابط.
contacts-meaning = جرى تتبعهم وليسوا حالات.
after-previous = بعد { $count } في الأيام الـ{ $days } السابقة: { $trend }.
trend-growing = في ازدياد
trend-steady = مستقر
trend-declining = في تراجع
trend-quiet = هادئ
trend-alerting = عليه إنذار
trend-open = مفتوح
trend-closed = مغلق
report = التقرير
report-of-the-day = تقرير اليوم
full-report = التقرير الكامل
alerts = الإنذارات
tab-open = المفتوحة
tab-unseen = الجديدة
tab-mine = إنذاراتي
tab-dormant = الخاملة
tab-dismissed = المستبعدة
tab-resolved = المنتهية
tab-register = السجل
empty-open = لا توجد إنذارات مفتوحة. يظهر الإنذار هنا حين تشترك حالات حديثة من عدة أسر في أمر ما.
empty-unseen = لم يصدر أي إنذار منذ زيارتك الأخيرة.
empty-mine = لست مسؤولًا عن أي إنذار نشط.
empty-dormant = لا توجد إنذارات خاملة، وهي التي روجعت وليس لها حالة حديثة.
empty-dismissed = لا توجد إنذارات مستبعدة. يُفتح الإنذار من جديد إذا زادت حالاته.
empty-resolved = لا توجد إنذارات منتهية.
empty-register = لا توجد فاشيات مؤكدة. تبقى الفاشيات هنا بعد خروج أشخاصها من فترة الرصد.
no-alert-fits = لا يطابق التصفية أي إنذار هنا.
new-since-visit = جديد منذ زيارتك الأخيرة
grew-since-visit = زاد منذ زيارتك الأخيرة
mark-as-seen = علّمها كمقروءة
alert-in = الإنذار { $id }، { $where }
no-cluster = بلا عنقود
raised-on = صدر في { $date }
gained-lately = { $count } خلال { $period }
gained-before = { $count } خلال { $days } قبلها
chosen-by-hand = حالات مختارة يدويًا
headline-setting = حالات في { $value }
headline-context = حالات مرتبطة عبر { $value }
headline-attribute = حالات تشترك في { $attribute }: { $value }
findings = الملاحظات
finding-setting = في { $value }
finding-context = مرتبطة عبر { $value }
finding-attribute = { $attribute }: { $value }

## Reviews

review = المراجعة
review-new = لم يُراجع
review-investigating = قيد التقصي
review-confirmed = مؤكد
review-dismissed = مستبعد
resolved = منتهٍ
resolved-why = انتهى: { $why }.
resolved-on = انتهى في { $date }: { $why }.
ending-closed = لم تُسجّل له حالة جديدة منذ مدة طويلة
ending-died = خرجت حالاته من فترة الرصد أو سُحبت
ending-not_alike = لم يعد بين حالاته ما يكفي من القواسم المشتركة
ending-merged = انتقلت حالاته إلى إنذار آخر
ending-disabled = لم تعد الإعدادات تسمح بملاحظاته
carried-on-by = انتقلت حالاته إلى الإنذار { $id }
take = تولَّ
take-alert = تولَّ الإنذار { $id }
confirm = تأكيد
dismiss = استبعاد
hand-back = إعادة
save = حفظ
note = تعليق
give-it-to = أسنده إلى
author-did = { $author }: { $deeds }
on-alert = على الإنذار { $id }
deed-opened = فتح الإنذار
deed-named = تسميته «{ $name }»
deed-unnamed = حذف اسمه
deed-joined = ضمّه إلى الإنذار { $id }
deed-joined-another = ضمّ الإنذار { $joined } إلى الإنذار { $id }
deed-parted = فصله من جديد
deed-put-in = إضافة { $who }
deed-took-out = إخراج { $who }
deed-set-status = تغيير وضعه إلى { $status }
deed-took = تولّي الإنذار
deed-gave = إسناده إلى { $owner }
deed-left = تركه بلا مسؤول
deed-noted = إضافة تعليق

## Deciding by hand

by-hand = يدويًا
open-an-alert = افتح إنذارًا
open-at-setting = لجميع الحالات في المكان
open-on-setting = افتحه للمكان
open-for-people = لهؤلاء الأشخاص، مع فواصل بينهم
open-on-them = افتحه لهم
open-on-cluster = افتح إنذارًا له
two-names = اسمان لمكان واحد
merge-setting = المكان
merge-into = هو نفسه
merge-them = ادمجهما
merge-question = هل يُعدّ كل من كان في «{ $setting }» كأنه كان في «{ $into }»؟ لا يمكن التراجع عن ذلك.
merge-suggestion = قد يكون «{ $setting }» ({ $cases }) هو «{ $into }» ({ $count }).
merge-made = بحسب { $author }، «{ $setting }» هو «{ $into }».
they-are-one = هما مكان واحد
they-are-one-named = هما مكان واحد: { $setting } و{ $into }
decide = القرارات
call-it = الاسم
name-it = سمِّه
same-outbreak-as = هي الفاشية نفسها التي في الإنذار
join = ضمّ
was-joined = ضُمّ الإنذار { $id } ({ $value }) إلى هذا.
was-found-to-be = تبيّن أن الإنذار { $id } ({ $value }) هو هذا نفسه.
part = افصل
part-alert = افصل الإنذار { $id }
put-in-people = أضف هؤلاء الأشخاص، مع فواصل بينهم
put-in = أضف
take-out = أخرج
take-out-person = أخرج { $id }
put-back = أعد
put-back-person = أعد { $id }

## An outbreak and its lists

first-case = أول حالة
last-case = آخر حالة
with-those-gone = منها { $count } خرجت من فترة الرصد.
its-cases = حالاته، بدءًا بالأقدم.
its-remaining-cases = حالاته التي ما زالت ضمن فترة الرصد.
alert-goes-on = يستمر الإنذار { $id } ضمن الإنذار { $heir }.
whom-to-phone = بمن نتصل
lists = القوائم
list-follow_up = قيد المتابعة
list-follow_up-meaning = مخالطون التقوا حالة مؤخرًا، بدءًا بالأحدث.
list-no_source = بلا مصدر
list-no_source-meaning = حالات حديثة لا يجمعها بحالة سابقة رابط ولا مكان.
list-not_known_contact = لم يسبق تتبعهم
list-not_known_contact-meaning = حالات حديثة لم يسبق تتبعها كمخالطين.
list-as-csv = هذه القائمة بصيغة CSV
in-all = المجموع: { $count }.
nobody-listed = لا أحد في هذه القائمة.

## Clusters

new-clusters = العناقيد الجديدة
births-meaning = التي ما زالت قائمة. سيندمج بعض أحدثها لاحقًا.
births-left-out = لم يُحسب ما انفصل عن عنقود أقدم: { $clusters }.
table-of-clusters = جدول العناقيد
all-clusters = جميع العناقيد
no-cluster-fits = لا يطابق هذه التصفية أي عنقود.
no-clusters-yet = لا توجد عناقيد بعد.
main-attribute = السمة الرئيسية
of-known = { $count } من { $known } معروفة، و{ $overall } عمومًا
first-seen = أول ظهور
split-off = انفصل عن { $from }
split-off-and-no-outbreak = انفصل عن { $from }، وليس فاشية جديدة
and-contacts = و{ $contacts }.
and-leaving-links = و{ $count } إلى عناقيد أخرى.
cluster-has-merged = اندمج العنقود { $id } في العنقود { $heir }.
history = السجل الزمني
changes = التغييرات
episode-absorbed = ضمّ العنقود { $id }، وفيه { $cases }
episode-split_off = انفصل عنه { $link }، وفيه { $cases }
episode-split_from = انفصل عن { $link }، وفيه { $cases }
episode-alert = صدر { $link }، وفيه { $cases }
episode-resolved = انتهى { $link }، وفيه { $cases }
members = الأعضاء
table-of-members = جدول الأعضاء
members-as-csv = الأعضاء بصيغة CSV
links-as-csv = الروابط بصيغة CSV
members-cut = يُعرض ويُرسم أول { $count } فقط. ملف التنزيل يضم الجميع.
attributes = السمات
no-attributes = لا تُعرف أي سمات لهذه الحالات.
known-for = معروفة لدى { $count } من { $cases }
shares-meaning = النسبة بين من عُرفت قيمتهم، وبالرمادي النسبة نفسها بين جميع الحالات.
settings-and-contexts = الأماكن والسياقات
table-of-each-setting = جدول الأماكن
table-of-each-context = جدول السياقات

## One person

pick-someone = اختر شخصًا لعرض روابطه.
links-of-person = روابط هذا الشخص
links-cut = يُعرض أول { $count } من الروابط. ملف التنزيل يضمها كلها.
link-was-at = كان في
link-met = خالط
link-infected = نقل العدوى إلى
link-infected-by = أُصيب من
onset-on = بدء الأعراض { $date }
case-since = حالة منذ { $date }
first-named = أول ذكر { $date }
id-named = المعرّف { $id }
generation-numbered = الجيل { $number }

## Charts and drawings

new-cases = الحالات الجديدة
date-of-curve = تاريخ المنحنى
by-date-of-report = حسب تاريخ الإبلاغ
by-date-of-onset = حسب تاريخ بدء الأعراض
days-incomplete = الأيام ابتداءً من { $date } لم تكتمل بعد.
no-dates-to-show = لا توجد تواريخ للعرض.
chart-of-cases = الحالات الجديدة لكل { $unit } من { $first } إلى { $last }، وأقصاها { $most }
chart-of-clusters = العناقيد الجديدة لكل { $unit } من { $first } إلى { $last }، وأقصاها { $most }
unit-day = يوم
unit-week = أسبوع
unit-month = شهر
unit-year = سنة
each-bar = عمود لكل { $unit }.
labelled-so-far = { $label }: { $text } حتى الآن
transmission-label = { $cases } حسب بدء الأعراض، وعدد العدوى المعروفة { $count }. يعرض جدول الأعضاء الحالات نفسها.
key-arrows = يتجه السهم من الحالة إلى من نقلت إليه العدوى.
key-no-arrows = لم يُسجَّل من نقل العدوى إلى من.
key-dashes = يصل الخط المتقطع بين حالتين التقتا.
key-pick = اختر حالة لترى من خالطت أيضًا.
key-hollow = العلامات المجوفة ({ $count }) بلا تاريخ لبدء الأعراض، وتقع عند تاريخ الحالة.
key-cut = يُرسم أول { $count } فقط.
map = الخريطة
map-label = { $people } في { $places }
map-mark = { $cases } بين { $people } في { $place }
map-key = { $people } بإحداثيات. الشمال في الأعلى. العلامة الأكبر فيها حالات أكثر، والمجوفة بلا حالات.
contact-network = شبكة المخالطة
network-label = شبكة المخالطة. يعرض جدول في هذه الصفحة الأشخاص أنفسهم.
network-help = انقر علامة أو استخدم مفاتيح الأسهم للتفاصيل. اسحب للتحريك، وكبّر بمفتاح Ctrl مع العجلة.
colour-by = لوّن الحالات حسب
zoom-in = تكبير
zoom-out = تصغير
fit = ملاءمة
links-to = { $links } إلى { $cluster }
other-case = حالة أخرى
case-without-value = حالة، القيمة مجهولة
others-by-cluster = آخرون، حسب العنقود
whole-network = الشبكة كاملة
draw-whole-network = ارسم الشبكة كاملة
whole-label = { $marks } و{ $links }، ملوّنة حسب العنقود
whole-key = كل لون عنقود. الحالات مصمتة، والمخالطون مجوفون، والأماكن مربعة. انقر علامة لمعرفة اسمها.
all-links = جميع الروابط
only-links-drawn = لا يُرسم إلا { $links }.
too-many-to-draw = يتعذر رسم أكثر من 2000 شخص دفعة واحدة. افتح عنقودًا بدلًا من ذلك.
no-links-yet = لا توجد روابط بعد.
forest = غابة طريقة الجاذبية
forest-key = الروابط التي تبقيها طريقة الجاذبية. كل شجرة عنقود.

## Measures

measures = المقاييس
measures-unfiltered = تصف هذه المقاييس الشبكة كاملة أيًا كانت التصفية.
attribute-for-measures = السمة لحساب Hd وPHd
all-attributes = جميع السمات
clusters-meaning = تضم { $people }، منهم { $count } من الحالات، وبينهم { $joins }.
modularity = النمطية
modularity-meaning = قرب 1 تبقى الروابط داخل العناقيد، وقرب 0 لا تكون العناقيد أفضل من الصدفة.
hd-meaning = احتمال تشابه حالتين في عنقود واحد.
phd-meaning = قيمة Hd بعد خصم جزاء على توزّع القيمة بين العناقيد.
shuffled-would-give = لو خُلطت القيم لكان { $shuffled }.
in-large-clusters = في العناقيد ذات خمس حالات فأكثر: { $own } مقابل { $shuffled }.

## Uploading

upload = رفع
upload-title = ارفع قائمة حالات
drop-files = أفلت ملفاتك هنا أو اخترها
upload-limits = ملفات Excel أو CSV، حتى { $mebibytes } ميبيبايت إجمالًا. لا يتغير شيء قبل تأكيدك، ولا يُحتفظ بالملفات.
upload-too-large = لا يجوز أن تتجاوز الملفات { $mebibytes } ميبيبايت إجمالًا. ارفعها على دفعات.
upload-effects = ما الذي يتغير
upload-done = تم استلام البيانات
upload-too-old = سجلات أقدم من فترة الرصد ولن تظهر: { $count }.
upload-refused = المرفوضة: { $count }
upload-refusals = الصفوف المرفوضة
links-and-exposures = الروابط والتعرّضات
plan-recalled = تُقرأ الأعمدة كما أكدتها في المرة الأخيرة.
columns-used = الأعمدة: { $count }. المستخدم منها: { $names }.
settle-by-menus = حدّد ذلك من القوائم أدناه.
attributes-are-published = تُنشر قيم السمات وأسماء الأماكن في الإنذارات والمقاييس، فلا تختر لها عمودًا فيه أسماء أشخاص.
rows-are = صفوفه هي
sheet = الورقة
largest-distance = أقصى مسافة للرابط
use-of-column = استخدام العمود { $name }
not-used = غير مستخدم
order-dmy = اليوم أولًا
order-mdy = الشهر أولًا
order-ymd = السنة أولًا
use-id = المعرّف
use-label = التسمية
use-source = ذكرته الحالة
use-target = الشخص المذكور
use-infector = مصدر العدوى
use-time = التاريخ
use-other-date = تاريخ آخر
use-onset = بدء الأعراض
use-setting = المكان
use-context = السياق
use-status = التصنيف
use-was-case = كان حالة
use-resulting-case = المعرّف كحالة
use-household = الأسرة
use-household-area = موقع الأسرة
use-disease = المرض
use-age = العمر
use-age-unit = وحدة العمر
use-attribute = سمة
use-attribute-list = سمة متعددة القيم
use-lat = خط العرض
use-lon = خط الطول
use-weight = وزن الرابط
use-distance = المسافة
use-link-id = معرّف الرابط
use-directed = هو انتقال للعدوى

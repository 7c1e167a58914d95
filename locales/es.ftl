# A language model translated this from en.ftl, and no native speaker has reviewed it.
# Corrections are welcome. Keep each id and each { $variable }.

## The language

language-name = Español
language-direction = ltr
decimal-mark = ,
comma = { ", " }
percent = { $number } %
date = { $day } de { $month } de { $year }
month = { $number ->
    [1] enero
    [2] febrero
    [3] marzo
    [4] abril
    [5] mayo
    [6] junio
    [7] julio
    [8] agosto
    [9] septiembre
    [10] octubre
    [11] noviembre
   *[12] diciembre
    }
labelled = { $label }: { $text }
from-to = de { $first } a { $last }
no-date = sin fecha

## Counts

cases = { $count ->
    [one] { $count } caso
   *[other] { $count } casos
    }
people = { $count ->
    [one] { $count } persona
   *[other] { $count } personas
    }
contacts = { $count ->
    [one] { $count } contacto
   *[other] { $count } contactos
    }
clusters = { $count ->
    [one] { $count } conglomerado
   *[other] { $count } conglomerados
    }
links = { $count ->
    [one] { $count } vínculo
   *[other] { $count } vínculos
    }
exposures = { $count ->
    [one] { $count } exposición
   *[other] { $count } exposiciones
    }
pairs = { $count ->
    [one] { $count } par
   *[other] { $count } pares
    }
places = { $count ->
    [one] { $count } punto
   *[other] { $count } puntos
    }
marks = { $count ->
    [one] { $count } marca
   *[other] { $count } marcas
    }
minutes = { $count ->
    [one] { $count } minuto
   *[other] { $count } minutos
    }
hours = { $count ->
    [one] { $count } hora
   *[other] { $count } horas
    }
days = { $count ->
    [one] { $count } día
   *[other] { $count } días
    }

## An alert's sentence. A predicate is one of were-at, are-linked-through and have-value.

sentence-of-all = { $cases }, { $homes }, { $predicate }.
sentence-of-some = De { $cases }, { $homes }, { $clause }.
sentence-by-hand = { $cases }, { $homes }, elegidos a mano.
sentence-of-none = Se han retirado todos sus casos.
sentence-clause = { $count } { $predicate }
sentence-two-clauses = { $first }; { $second }
sentence-also = Además, { $clauses }.
cases-since = { $cases } desde el { $date }
from-one-household = de un solo hogar
from-households = de { $count } hogares
from-households-as-known = de { $count } hogares hasta donde se sabe
were-at = estuvieron en { $value }
are-linked-through = están vinculados por el contexto { $value }
have-value = tienen «{ $value }» como { $attribute } ({ $here } de los { $known } con dato, frente a { $overall } de todos los casos)
have-value-among-linked = tienen «{ $value }» como { $attribute } ({ $here } de los { $known } casos vinculados con dato, frente a { $overall } de todos los casos)
where-none-expected = { $predicate }, cuando se esperaba menos de 1
where-expected = { $predicate }, cuando se { $count ->
    [one] esperaba
   *[other] esperaban
    } cerca de { $count }
and-are-linked = { $predicate }, y { $count } de ellos están vinculados entre sí
under-one-percent = menos del 1 %
growth-none = Ningún caso es de los últimos { $period }.
growth = Nuevos en los últimos { $period }: { $count }.
growth-after = Nuevos en los últimos { $period }: { $count }, tras { $before } en los { $period } anteriores.
notice-without-value = Los casos de una alerta tienen en común: { $attribute }

## People and areas

status-confirmed = confirmado
status-probable = probable
status-suspected = sospechoso
status-contact = contacto
status-discarded = descartado
case = caso
setting = lugar
household-named = hogar { $name }
elsewhere = (otra zona { $number })
area-explained = Usted ve las alertas, los conglomerados y las personas de su zona. Las cifras incluyen todas las zonas.

## Columns and headings

column-added = Añadidos
column-all-cases = Todos los casos
column-attribute = Atributo
column-case = Caso
column-cases = Casos
column-cause = Causa
column-change = Cambiar
column-changed = Modificados
column-cluster = Conglomerado
column-clusters = Conglomerados
column-contact = Contacto
column-contacts = Contactos
column-context = Contexto
column-date = Fecha
column-definition = Definición
column-details = Detalles
column-exposed = Expuestos
column-figure = Indicador
column-file = Archivo
column-first = Primero
column-here = Aquí
column-id = Id
column-interval = Intervalo del 95 %
column-known-for = Con dato
column-last = Último
column-line = Línea
column-link = Vínculo
column-links = Vínculos
column-met = Estuvo con
column-name = Nombre
column-negative = Negativos
column-on = El
column-onset = Inicio de síntomas
column-people = Personas
column-person = Persona
column-rate = Tasa
column-records = Registros
column-reported = Notificado
column-setting = Lugar
column-stands-out = Destaca
column-status = Estado
column-unchanged = Sin cambios
column-until = Seguimiento hasta
column-value = Valor
column-with = Con
alert-title = Alerta { $id }
cluster-title = Conglomerado { $id }
cluster-named = conglomerado { $id }
last-period = Últimos { $period }
period-before = { $days } anteriores
last-activity = Última actividad
and-more = Y { $count } más.
who-infected-whom = Quién contagió a quién
dated-by-reports = Son las fechas de notificación de los casos. No se sabe cuándo coincidieron.

## Tracing

tracing = Rastreo
tracing-needs = Estos indicadores necesitan contactos, o vínculos que digan quién contagió a quién.
known-contacts = Contactos conocidos
known-contacts-recent = Contactos conocidos, últimos { $period }
known-contacts-definition = Casos que estaban en seguimiento como contactos al convertirse en casos.
known-contacts-meaning = { $count } de { $cases } ya estaban en seguimiento como contactos.
known-contacts-lately = En los últimos { $period }, { $count } de { $of } ({ $share }).
share-of = { $share } ({ $count } de { $of })
share-with-interval = { $share } ({ $count } de { $of }; IC 95 % de { $low } a { $high })
attack-rate = Tasa de ataque secundario
attack-rates = Tasas de ataque secundario
attack-rate-in = Tasa de ataque secundario, { $context }
attack-rate-definition = De las personas que nombró un caso, la proporción que son casos. Se excluye la fuente probable de ese caso.
no-context = sin contexto
generations = Generaciones
generations-definition = Según los vínculos que dicen quién contagió a quién.
generations-meaning = La cadena de contagio más larga que se conoce. Casos por generación: { $sizes }.
serial-interval = Intervalo serial
serial-interval-figure = mediana { $median } días, media { $mean } ({ $pairs })
serial-interval-definition = Del inicio de síntomas de un caso al de alguien a quien contagió.
serial-interval-meaning = La media entre el inicio de síntomas de un caso y el de alguien a quien contagió, en { $pairs }. La mediana es { $median }.
mean-days = { $days } días

## Reports

situation-report = Informe de situación
report-as-of = Datos al { $date }.
report-last-record = El último registro llegó el { $date }.
report-made = Generado por outbreakd el { $date }. Las fechas están en UTC.
report-confidential = Confidencial: este informe contiene datos personales.
report-only-for = Solo para { $attribute } { $value }. Una alerta o un conglomerado figura si tiene un caso así, y entonces se cuenta entero.
the-value = el valor
report-open-alerts = Alertas abiertas, las más urgentes primero
report-dormant-alerts = Alertas latentes
report-resolved-alerts = Últimas alertas cerradas
report-alert-counts = Alertas sin revisar: { $unreviewed }. Revisadas y sin casos recientes: { $dormant }.
report-members-cut = Solo figuran los primeros { $count } miembros. El archivo CSV los tiene todos.
report-cases-cut = Figuran { $listed } de sus { $cases } casos. El archivo CSV tiene todos los que siguen en la ventana.
list-empty = Ninguna.
named-alert = { $name }, alerta { $id }
raised-and-status = Emitida el { $date }; { $status }.
raised-and-owned = Emitida el { $date }; { $status }, a cargo de { $owner }.
alert-raised-on = Alerta { $id }, emitida el { $date }.
ended-on = Terminó el { $date }.
status-is = Estado: { $status }.
owner-is = Responsable: { $owner }
tile-cases = casos
tile-recent = en los últimos { $period }
tile-previous = en los { $period } anteriores
tile-unlinked = casos sin vínculo
tile-open-alerts = alertas abiertas
tile-others = contactos y otros
contacts-and-others = Contactos y otros
largest-clusters = Conglomerados más grandes
value-among-known = { $attribute } { $value } ({ $cases } de { $known } con dato)
commoner-values = Valores más frecuentes aquí que entre todos los casos
settings = Lugares
contexts = Contextos
new-cases-by-report = Casos nuevos por fecha de notificación
new-cases-by-onset = Casos nuevos por fecha de inicio de síntomas
curve-label = Casos nuevos por día, como máximo { $most }
pale-days = Los días en claro, desde el { $date }, aún están incompletos.
not-drawn-earlier = Fuera del gráfico: { $cases } de antes de la ventana.
not-drawn-without-report = Fuera del gráfico: { $cases } sin fecha de notificación válida.
not-drawn-without-onset = Fuera del gráfico: { $cases } sin fecha de inicio de síntomas válida.
infections-label = Casos por fecha de inicio de síntomas, con una flecha desde cada fuente
infections-shown = Se muestran { $shown } de { $cases } casos, por fecha de inicio de síntomas o, si falta, de notificación.

## The page's frame

language = Idioma
skip-to-content = Ir al contenido
loading = Cargando…
role-viewer = lector
role-investigator = investigador
role-feeder = proveedor de datos
role-admin = administrador
token = Token
token-open = Abrir
token-needed = Se necesita un token
token-refused = No se aceptó ese token.
token-why = Este servicio solo muestra personas a quien ha iniciado sesión o tiene su token.
session-lapsed = Su sesión ha caducado
sign-in-again = Volver a iniciar sesión
locked = Bloqueado
refused = Denegado
refused-title = No tiene acceso a esto
daemon-says = El servicio responde: { $cause }.
no-such-alert = No existe esa alerta
no-such-cluster = No existe ese conglomerado
gone-why = Puede que sus personas hayan salido de la ventana o se hayan retirado, o que la dirección sea errónea.
see-work-list = Ver la lista de trabajo
back-to-work-list = ← Lista de trabajo
wrong-address = Esta dirección es errónea
start-again = Empezar de nuevo
disconnected = Sin conexión: lo que ve puede estar desactualizado. Reintentando…
unavailable = No disponible: { $cause }. Reintentando…
standby-or-restoring = este proceso está en reserva, o aún se está restaurando
failed-download = Falló la descarga: { $cause }.
failed-report = Falló el informe: { $cause }.
failed-search = Falló la búsqueda: { $cause }.
failed-review = No se guardó la revisión: { $cause }.
failed-opening = No se abrió la alerta: { $cause }.
failed-merging = No se unieron los lugares: { $cause }.
failed-upload = Falló la carga: { $cause }
previous = Anterior
next = Siguiente
close = Cerrar
none = ninguno
page-place = { $first }–{ $last } de { $total }
table-of = Tabla: { $what }
as-of = al { $date }
no-dates-at-all = los datos no tienen fechas

## The feed

live = En vivo
live-since = En vivo. El último registro llegó hace { $length }.
under-a-minute = menos de un minuto
replay-of-a-file = Reproducción de un archivo
feed-silent = Ningún registro desde hace { $length }. El flujo puede haberse detenido.
out-of-date = Desactualizado: así estaban las cosas hace { $length }. No se ha guardado nada desde entonces.
source-unread = No se ha leído { $system }: { $cause }.
source-unread-for = No se lee { $system } desde hace { $length }: { $cause }.
source-silent = no responde
source-incomplete = Puede faltar parte de { $system }: { $cause }.
source-loading = Cargando desde { $system }: { $progress }.
no-data-yet = Aún no hay datos
feed-by-upload = Empiece aquí: { $link }.
feed-by-command = Para enviar un listado de casos desde un terminal, ejecute { $command } con los ajustes de este servicio.
feed-by-kafka = O publique registros en el tema de Kafka { $topic }.
feed-by-post = O envíe registros, como JSON Lines, a { $address }.
feed-by-demo = Para ver la página con una epidemia ficticia, detenga el servicio y ejecute { $command }.

## Search and filter

search = Búsqueda
search-for = Buscar
search-hint = Persona, conglomerado, alerta o lugar
find = Buscar
matches = Resultados
match-person = persona { $id }
match-cluster = conglomerado { $id }
match-alert = alerta { $id }
match-setting = lugar { $id }
match-unlinked = { $match } no tiene vínculos ni exposiciones, y no está en ningún conglomerado
in-cluster = en el conglomerado { $id }
nothing-found = No se encontró nada para «{ $text }».
search-advice = El id de una persona debe estar completo.
search-advice-for-viewers = Su rol solo encuentra conglomerados, alertas y brotes con nombre.
shard = Partición
shard-named = partición { $index }
filter-by = Filtrar por
any-value = cualquier valor
only-for = solo para { $attribute } { $value }

## The work list

work-list = Lista de trabajo
in-the-window = En la ventana.
of-them-unlinked = De ellos, { $count } sin vínculo.
contacts-meaning = Rastreados, y no son casos.
after-previous = Tras { $count } en los { $days } anteriores: { $trend }.
trend-growing = en aumento
trend-steady = estable
trend-declining = en descenso
trend-quiet = en calma
trend-alerting = en alerta
trend-open = abierto
trend-closed = cerrado
report = Informe
report-of-the-day = Informe del día
full-report = Informe completo
alerts = Alertas
tab-open = Abiertas
tab-unseen = Nuevas
tab-mine = Mías
tab-dormant = Latentes
tab-dismissed = Descartadas
tab-resolved = Cerradas
tab-register = Brotes confirmados
empty-open = No hay alertas abiertas. Aparece una cuando casos recientes de varios hogares tienen algo en común.
empty-unseen = No se ha emitido ninguna alerta desde su última visita.
empty-mine = No tiene ninguna alerta activa a su cargo.
empty-dormant = No hay alertas latentes. Son las revisadas que no tienen casos recientes.
empty-dismissed = No hay alertas descartadas. Una vuelve a abrirse si crece.
empty-resolved = No hay alertas cerradas.
empty-register = No hay brotes confirmados. Quedan aquí después de que sus personas salgan de la ventana.
no-alert-fits = Ninguna alerta de aquí cumple el filtro.
new-since-visit = nueva desde su última visita
grew-since-visit = creció desde su última visita
mark-as-seen = Marcar como vistas
alert-in = Alerta { $id }, { $where }
no-cluster = ningún conglomerado
raised-on = emitida el { $date }
gained-lately = +{ $count } en { $period }
gained-before = +{ $count } en los { $days } anteriores
chosen-by-hand = Casos elegidos a mano
headline-setting = Casos en { $value }
headline-context = Casos vinculados por { $value }
headline-attribute = Casos con { $attribute }: { $value }
findings = Hallazgos
finding-setting = en { $value }
finding-context = vinculados por { $value }
finding-attribute = { $attribute }: { $value }

## Reviews

review = Revisión
review-new = sin revisar
review-investigating = en investigación
review-confirmed = confirmada
review-dismissed = descartada
resolved = cerrada
resolved-why = Cerrada: { $why }.
resolved-on = Cerrada el { $date }: { $why }.
ending-closed = no tuvo casos nuevos en demasiado tiempo
ending-died = sus casos salieron de la ventana o se retiraron
ending-not_alike = muy pocos de sus casos tienen aún algo en común
ending-merged = otra alerta continúa con sus casos
ending-disabled = los ajustes ya no permiten sus hallazgos
carried-on-by = la alerta { $id } continúa con sus casos
take = Asumir
take-alert = Asumir la alerta { $id }
confirm = Confirmar
dismiss = Descartar
hand-back = Devolver
save = Guardar
note = Nota
give-it-to = Asignar a
author-did = { $author } { $deeds }
on-alert = en la alerta { $id }
deed-opened = la abrió
deed-named = la llamó «{ $name }»
deed-unnamed = le quitó el nombre
deed-joined = la unió a la alerta { $id }
deed-joined-another = unió la alerta { $joined } a la alerta { $id }
deed-parted = la separó de nuevo
deed-put-in = añadió a { $who }
deed-took-out = retiró a { $who }
deed-set-status = la marcó como { $status }
deed-took = la asumió
deed-gave = la asignó a { $owner }
deed-left = la dejó sin responsable
deed-noted = anotó

## Deciding by hand

by-hand = A mano
open-an-alert = Abrir una alerta
open-at-setting = Con todos los casos del lugar
open-on-setting = Abrir con el lugar
open-for-people = Con estas personas, separadas por comas
open-on-them = Abrir con ellas
open-on-cluster = Abrir una alerta con él
two-names = Dos nombres de un mismo lugar
merge-setting = El lugar
merge-into = es el mismo que
merge-them = Unirlos
merge-question = ¿Contar a todos los de «{ $setting }» como si hubieran estado en «{ $into }»? No se puede deshacer.
merge-suggestion = «{ $setting }» ({ $cases }) puede ser «{ $into }» ({ $count }).
merge-made = { $author } indicó que «{ $setting }» es «{ $into }».
they-are-one = Son el mismo
they-are-one-named = Son el mismo: { $setting } y { $into }
decide = Decidir
call-it = Nombre del brote
name-it = Nombrar
same-outbreak-as = Es el mismo brote que la alerta
join = Unir
was-joined = La alerta { $id } ({ $value }) se unió a esta.
was-found-to-be = La alerta { $id } ({ $value }) resultó ser esta.
part = Separar
part-alert = Separar la alerta { $id }
put-in-people = Añadir a estas personas, separadas por comas
put-in = Añadir
take-out = Retirar
take-out-person = Retirar a { $id }
put-back = Reponer
put-back-person = Reponer a { $id }

## An outbreak and its lists

first-case = Primer caso
last-case = Último caso
with-those-gone = Con { $count } que salieron de la ventana.
its-cases = Sus casos, los más antiguos primero.
its-remaining-cases = Sus casos que siguen en la ventana.
alert-goes-on = La alerta { $id } continúa como alerta { $heir }.
whom-to-phone = A quién llamar
lists = Listas
list-follow_up = En seguimiento
list-follow_up-meaning = Contactos que estuvieron con un caso hace poco, los más recientes primero.
list-no_source = Sin fuente
list-no_source-meaning = Casos recientes sin vínculo ni lugar en común con un caso anterior.
list-not_known_contact = Sin rastreo previo
list-not_known_contact-meaning = Casos recientes que no se habían rastreado como contactos.
list-as-csv = Esta lista en CSV
in-all = En total: { $count }.
nobody-listed = No hay nadie en esta lista.

## Clusters

new-clusters = Conglomerados nuevos
births-meaning = Los que aún existen. Algunos de los últimos se unirán.
births-left-out = Sin contar, por separarse de uno anterior: { $clusters }.
table-of-clusters = Tabla de conglomerados
all-clusters = todos los conglomerados
no-cluster-fits = Ningún conglomerado cumple estos filtros.
no-clusters-yet = Aún no hay conglomerados.
main-attribute = Atributo principal
of-known = { $count } de { $known } con dato, { $overall } en general
first-seen = Aparición
split-off = separado de { $from }
split-off-and-no-outbreak = separado de { $from }, y no es un brote nuevo
and-contacts = Y { $contacts }.
and-leaving-links = Y { $count } a otros conglomerados.
cluster-has-merged = El conglomerado { $id } se unió al conglomerado { $heir }.
history = Historial
changes = Cambios
episode-absorbed = Absorbió el conglomerado { $id }, con { $cases }
episode-split_off = Separación de { $cases }: { $link }
episode-split_from = Separado del { $link }, con { $cases }
episode-alert = { $link } emitida, con { $cases }
episode-resolved = { $link } cerrada, con { $cases }
members = Miembros
table-of-members = Tabla de miembros
members-as-csv = Miembros en CSV
links-as-csv = Vínculos en CSV
members-cut = Se listan y dibujan los primeros { $count }. La descarga los tiene todos.
attributes = Atributos
no-attributes = No se conocen atributos de estos casos.
known-for = con dato en { $count } de { $cases }
shares-meaning = La proporción entre los que tienen dato y, en gris, la misma entre todos los casos.
settings-and-contexts = Lugares y contextos
table-of-each-setting = Tabla de lugares
table-of-each-context = Tabla de contextos

## One person

pick-someone = Elija a alguien para ver sus vínculos.
links-of-person = Vínculos de esta persona
links-cut = Se listan los primeros { $count } vínculos. La descarga los tiene todos.
link-was-at = estuvo en
link-met = estuvo con
link-infected = contagió a
link-infected-by = fue contagiada por
onset-on = inicio de síntomas el { $date }
case-since = caso desde el { $date }
first-named = primera mención el { $date }
id-named = id { $id }
generation-numbered = generación { $number }

## Charts and drawings

new-cases = Casos nuevos
date-of-curve = Fecha de la curva
by-date-of-report = por fecha de notificación
by-date-of-onset = por fecha de inicio de síntomas
days-incomplete = Los días desde el { $date } aún están incompletos.
no-dates-to-show = No hay fechas que mostrar.
chart-of-cases = Casos nuevos por { $unit } del { $first } al { $last }, como máximo { $most }
chart-of-clusters = Conglomerados nuevos por { $unit } del { $first } al { $last }, como máximo { $most }
unit-day = día
unit-week = semana
unit-month = mes
unit-year = año
each-bar = Una barra por { $unit }.
labelled-so-far = { $label }: { $text } por ahora
transmission-label = { $cases } por fecha de inicio de síntomas, con { $count ->
    [one] { $count } contagio conocido
   *[other] { $count } contagios conocidos
    }. La tabla de miembros lista los mismos casos.
key-arrows = Una flecha va de un caso a alguien a quien contagió.
key-no-arrows = No consta quién contagió a quién.
key-dashes = Una línea discontinua une dos casos que coincidieron.
key-pick = Elija un caso para ver con quién más estuvo.
key-hollow = Las marcas huecas ({ $count }) no tienen fecha de inicio de síntomas, y están en la fecha del caso.
key-cut = Se dibujan los primeros { $count }.
map = Mapa
map-label = { $people } en { $places }
map-mark = { $cases } entre { $people } en { $place }
map-key = { $people } con coordenadas. El norte está arriba. Una marca mayor tiene más casos, y una hueca no tiene ninguno.
contact-network = Red de contactos
network-label = La red de contactos. Una tabla de esta página lista a las mismas personas.
network-help = Pulse una marca, o use las flechas, para ver detalles. Arrastre para mover; Ctrl y la rueda amplían.
colour-by = Colorear los casos por
zoom-in = Acercar
zoom-out = Alejar
fit = Ajustar
links-to = { $links } al { $cluster }
other-case = otro caso
case-without-value = caso, valor desconocido
others-by-cluster = otros, por conglomerado
whole-network = Toda la red
draw-whole-network = Dibujar toda la red
whole-label = { $marks } y { $links }, con un color por conglomerado
whole-key = Cada color es un conglomerado. Los casos van rellenos, los contactos huecos y los lugares cuadrados. Pulse una marca para ver su nombre.
all-links = Todos los vínculos
only-links-drawn = Solo se dibujan { $links }.
too-many-to-draw = Más de 2000 personas son demasiadas para un solo dibujo. Abra un conglomerado.
no-links-yet = Aún no hay vínculos.
forest = El bosque del método gravity
forest-key = Los vínculos que conserva el método gravity. Cada árbol es un conglomerado.

## Measures

measures = Medidas
measures-unfiltered = Describen toda la red, sea cual sea el filtro.
attribute-for-measures = Atributo para Hd y PHd
all-attributes = todos los atributos
clusters-meaning = De { $people }, { $count } de ellas casos, unidas por { $joins }.
modularity = Modularidad
modularity-meaning = Cerca de 1, los vínculos quedan dentro de los conglomerados. Cerca de 0, estos no superan al azar.
hd-meaning = La probabilidad de que dos casos de un conglomerado sean semejantes.
phd-meaning = Hd menos una penalización por repartir un valor entre conglomerados.
shuffled-would-give = Con valores barajados sería { $shuffled }.
in-large-clusters = En conglomerados de cinco casos o más, { $own } frente a { $shuffled }.

## Uploading

upload = Cargar
upload-title = Cargar un listado de casos
drop-files = Suelte aquí sus archivos, o elíjalos
upload-limits = Excel o CSV, hasta { $mebibytes } MiB en total. Nada cambia hasta que confirme, y los archivos no se guardan.
upload-too-large = Los archivos no pueden superar { $mebibytes } MiB en total. Cárguelos por partes.
upload-effects = Qué cambia
upload-done = La carga se ha registrado
upload-too-old = Registros demasiado antiguos para la ventana, que no aparecerán: { $count }.
upload-refused = Rechazados: { $count }
upload-refusals = Filas rechazadas
links-and-exposures = Vínculos y exposiciones
plan-recalled = Las columnas se leen como las confirmó la última vez.
columns-used = Columnas: { $count }. Se usan estas: { $names }.
settle-by-menus = Indíquelo con los menús de abajo.
attributes-are-published = Los valores de un atributo y los nombres de lugares se publican en alertas y métricas. No elija para ellos una columna con nombres de personas.
rows-are = Sus filas son
sheet = Hoja
largest-distance = Distancia máxima de un vínculo
use-of-column = Uso de la columna { $name }
not-used = sin usar
order-dmy = día primero
order-mdy = mes primero
order-ymd = año primero
use-id = id
use-label = etiqueta
use-source = nombrado por
use-target = persona nombrada
use-infector = contagiado por
use-time = fecha
use-other-date = otra fecha
use-onset = inicio de síntomas
use-setting = lugar
use-context = contexto
use-status = clasificación
use-was-case = fue caso
use-resulting-case = id como caso
use-household = hogar
use-household-area = localidad del hogar
use-disease = enfermedad
use-age = edad
use-age-unit = unidad de edad
use-attribute = atributo
use-attribute-list = atributo con varios valores
use-lat = latitud
use-lon = longitud
use-weight = peso del vínculo
use-distance = distancia
use-link-id = id del vínculo
use-directed = es un contagio

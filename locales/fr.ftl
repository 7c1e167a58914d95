# A language model translated this from en.ftl, and no native speaker has reviewed it.
# Corrections are welcome. Keep each id and each { $variable }.

## The language

language-name = Français
language-direction = ltr
decimal-mark = ,
comma = { ", " }
percent = { $number } %
date = { $day ->
    [1] 1er
   *[other] { $day }
    } { $month } { $year }
month = { $number ->
    [1] janvier
    [2] février
    [3] mars
    [4] avril
    [5] mai
    [6] juin
    [7] juillet
    [8] août
    [9] septembre
    [10] octobre
    [11] novembre
   *[12] décembre
    }
labelled = { $label } : { $text }
from-to = de { $first } à { $last }
no-date = sans date

## Counts

cases = { $count } cas
people = { $count ->
    [one] { $count } personne
   *[other] { $count } personnes
    }
contacts = { $count ->
    [one] { $count } contact
   *[other] { $count } contacts
    }
clusters = { $count ->
    [one] { $count } grappe
   *[other] { $count } grappes
    }
links = { $count ->
    [one] { $count } lien
   *[other] { $count } liens
    }
exposures = { $count ->
    [one] { $count } exposition
   *[other] { $count } expositions
    }
pairs = { $count ->
    [one] { $count } paire
   *[other] { $count } paires
    }
places = { $count ->
    [one] { $count } endroit
   *[other] { $count } endroits
    }
marks = { $count ->
    [one] { $count } point
   *[other] { $count } points
    }
minutes = { $count ->
    [one] { $count } minute
   *[other] { $count } minutes
    }
hours = { $count ->
    [one] { $count } heure
   *[other] { $count } heures
    }
days = { $count ->
    [one] { $count } jour
   *[other] { $count } jours
    }

## An alert's sentence. A predicate is one of were-at, are-linked-through and have-value.

sentence-of-all = { $cases }, { $homes }, { $predicate }.
sentence-of-some = Sur { $cases }, { $homes }, { $clause }.
sentence-by-hand = { $cases }, { $homes }, choisis à la main.
sentence-of-none = Tous ses cas ont été retirés.
sentence-clause = { $count } { $predicate }
sentence-two-clauses = { $first } ; { $second }
sentence-also = De plus, { $clauses }.
cases-since = { $cases } depuis le { $date }
from-one-household = d’un seul ménage
from-households = de { $count } ménages
from-households-as-known = de { $count } ménages pour autant qu’on le sache
were-at = ont fréquenté { $value }
are-linked-through = sont liés par le contexte { $value }
have-value = ont « { $value } » pour { $attribute } ({ $here } des { $known } pour qui c’est connu, contre { $overall } de tous les cas)
have-value-among-linked = ont « { $value } » pour { $attribute } ({ $here } des { $known } cas liés pour qui c’est connu, contre { $overall } de tous les cas)
where-none-expected = { $predicate }, alors qu’on en attendait moins de 1
where-expected = { $predicate }, alors qu’on en attendait environ { $count }
and-are-linked = { $predicate }, et { $count } d’entre eux sont liés entre eux
under-one-percent = moins de 1 %
growth-none = Aucun cas sur les { $period } écoulés.
growth = Nouveaux sur les { $period } écoulés : { $count }.
growth-after = Nouveaux sur les { $period } écoulés : { $count }, après { $before } les { $period } précédents.
notice-without-value = Les cas d’une alerte ont en commun : { $attribute }

## People and areas

status-confirmed = confirmé
status-probable = probable
status-suspected = suspect
status-contact = contact
status-discarded = écarté
case = cas
setting = lieu
household-named = ménage { $name }
elsewhere = (autre zone { $number })
area-explained = Vous voyez les alertes, les grappes et les personnes de votre zone. Les chiffres couvrent toutes les zones.

## Columns and headings

column-added = Ajoutés
column-all-cases = Tous les cas
column-attribute = Attribut
column-case = Cas
column-cases = Cas
column-cause = Cause
column-change = Modifier
column-changed = Modifiés
column-cluster = Grappe
column-clusters = Grappes
column-contact = Contact
column-contacts = Contacts
column-context = Contexte
column-date = Date
column-definition = Définition
column-details = Détails
column-exposed = Exposés
column-figure = Indicateur
column-file = Fichier
column-first = Premier
column-here = Ici
column-id = Identifiant
column-interval = Intervalle à 95 %
column-known-for = Connu pour
column-last = Dernier
column-line = Ligne
column-link = Lien
column-links = Liens
column-met = A rencontré
column-name = Nom
column-negative = Négatifs
column-on = Le
column-onset = Début des symptômes
column-people = Personnes
column-person = Personne
column-rate = Taux
column-records = Données
column-reported = Notifié
column-setting = Lieu
column-stands-out = Se distingue
column-status = Statut
column-unchanged = Inchangés
column-until = Suivi jusqu’au
column-value = Valeur
column-with = Avec
alert-title = Alerte { $id }
cluster-title = Grappe { $id }
cluster-named = grappe { $id }
last-period = { $period } écoulés
period-before = { $days } précédents
last-activity = Dernière activité
and-more = Et { $count } de plus.
who-infected-whom = Qui a infecté qui
dated-by-reports = Ce sont les dates de notification des cas. La date de la rencontre n’est pas connue.

## Tracing

tracing = Suivi des contacts
tracing-needs = Ces indicateurs demandent des contacts, ou des liens qui disent qui a infecté qui.
known-contacts = Contacts connus
known-contacts-recent = Contacts connus, { $period } écoulés
known-contacts-definition = Cas qui étaient suivis comme contacts lorsqu’ils sont devenus des cas.
known-contacts-meaning = { $count } sur { $cases } étaient déjà suivis comme contacts.
known-contacts-lately = Sur les { $period } écoulés, { $count } sur { $of } ({ $share }).
share-of = { $share } ({ $count } sur { $of })
share-with-interval = { $share } ({ $count } sur { $of } ; IC 95 % de { $low } à { $high })
attack-rate = Taux d’attaque secondaire
attack-rates = Taux d’attaque secondaire
attack-rate-in = Taux d’attaque secondaire, { $context }
attack-rate-definition = Parmi les personnes citées par un cas, la part de celles qui sont des cas. La source probable de ce cas est exclue.
no-context = sans contexte
generations = Générations
generations-definition = Le long des liens qui disent qui a infecté qui.
generations-meaning = La plus longue chaîne de transmission connue. Cas par génération : { $sizes }.
serial-interval = Intervalle sériel
serial-interval-figure = médiane { $median } jours, moyenne { $mean } ({ $pairs })
serial-interval-definition = Du début des symptômes d’un cas à celui d’une personne qu’il a infectée.
serial-interval-meaning = La moyenne entre le début des symptômes d’un cas et celui d’une personne qu’il a infectée, sur { $pairs }. La médiane est { $median }.
mean-days = { $days } jours

## Reports

situation-report = Rapport de situation
report-as-of = Données au { $date }.
report-last-record = La dernière donnée est arrivée le { $date }.
report-made = Établi par outbreakd le { $date }. Les dates sont en UTC.
report-confidential = Confidentiel : ce rapport contient des données personnelles.
report-only-for = Seulement pour { $attribute } { $value }. Une alerte ou une grappe figure si elle a un tel cas, et compte alors en entier.
the-value = la valeur
report-open-alerts = Alertes ouvertes, les plus urgentes d’abord
report-dormant-alerts = Alertes en sommeil
report-resolved-alerts = Dernières alertes closes
report-alert-counts = Alertes non examinées : { $unreviewed }. Examinées et sans cas récent : { $dormant }.
report-members-cut = Seuls les { $count } premiers membres figurent ici. Le fichier CSV les contient tous.
report-cases-cut = { $listed } de ses { $cases } cas figurent ici. Le fichier CSV contient tous ceux qui sont encore dans la fenêtre.
list-empty = Aucune.
named-alert = { $name }, alerte { $id }
raised-and-status = Émise le { $date } ; { $status }.
raised-and-owned = Émise le { $date } ; { $status }, suivie par { $owner }.
alert-raised-on = Alerte { $id }, émise le { $date }.
ended-on = Elle a pris fin le { $date }.
status-is = Statut : { $status }.
owner-is = Responsable : { $owner }
tile-cases = cas
tile-recent = sur les { $period } écoulés
tile-previous = les { $period } précédents
tile-unlinked = cas sans lien
tile-open-alerts = alertes ouvertes
tile-others = contacts et autres
contacts-and-others = Contacts et autres
largest-clusters = Plus grandes grappes
value-among-known = { $attribute } { $value } ({ $cases } sur { $known } connus)
commoner-values = Valeurs plus fréquentes ici que parmi tous les cas
settings = Lieux
contexts = Contextes
new-cases-by-report = Nouveaux cas par date de notification
new-cases-by-onset = Nouveaux cas par date de début des symptômes
curve-label = Nouveaux cas par jour, au plus { $most }
pale-days = Les jours en clair, à partir du { $date }, sont encore incomplets.
not-drawn-earlier = Hors graphique : { $cases } d’avant la fenêtre.
not-drawn-without-report = Hors graphique : { $cases } sans date de notification utilisable.
not-drawn-without-onset = Hors graphique : { $cases } sans date de début des symptômes utilisable.
infections-label = Cas par date de début des symptômes, avec une flèche depuis chaque source
infections-shown = { $shown } cas sur { $cases } sont représentés, par date de début des symptômes ou à défaut de notification.

## The page's frame

language = Langue
skip-to-content = Aller au contenu
loading = Chargement…
role-viewer = lecteur
role-investigator = enquêteur
role-feeder = fournisseur de données
role-admin = administrateur
token = Jeton
token-open = Ouvrir
token-needed = Un jeton est nécessaire
token-refused = Ce jeton a été refusé.
token-why = Ce service ne montre les personnes qu’à ceux qui sont connectés ou qui ont son jeton.
session-lapsed = Votre session a expiré
sign-in-again = Se reconnecter
locked = Verrouillé
refused = Refusé
refused-title = Vous n’avez pas accès à ceci
daemon-says = Le service répond : { $cause }.
no-such-alert = Alerte introuvable
no-such-cluster = Grappe introuvable
gone-why = Ses personnes ont pu quitter la fenêtre ou être retirées, ou l’adresse est erronée.
see-work-list = Voir la liste de travail
back-to-work-list = ← Liste de travail
wrong-address = Cette adresse est erronée
start-again = Recommencer
disconnected = Déconnecté : l’affichage peut être périmé. Nouvel essai…
unavailable = Indisponible : { $cause }. Nouvel essai…
standby-or-restoring = ce processus est en réserve, ou se restaure encore
failed-download = Le téléchargement a échoué : { $cause }.
failed-report = Le rapport a échoué : { $cause }.
failed-search = La recherche a échoué : { $cause }.
failed-review = L’examen n’a pas été enregistré : { $cause }.
failed-opening = L’alerte n’a pas été ouverte : { $cause }.
failed-merging = Les lieux n’ont pas été fusionnés : { $cause }.
failed-upload = L’import a échoué : { $cause }
previous = Précédent
next = Suivant
close = Fermer
none = aucune
page-place = { $first }–{ $last } sur { $total }
table-of = Tableau : { $what }
as-of = au { $date }
no-dates-at-all = les données n’ont pas de dates

## The feed

live = En direct
live-since = En direct. La dernière donnée est arrivée il y a { $length }.
under-a-minute = moins d’une minute
replay-of-a-file = Relecture d’un fichier
feed-silent = Aucune donnée depuis { $length }. Le flux est peut-être arrêté.
out-of-date = Périmé : c’est la situation d’il y a { $length }. Rien n’a été enregistré depuis.
source-unread = { $system } n’a pas été lu : { $cause }.
source-unread-for = { $system } n’a pas été lu depuis { $length } : { $cause }.
source-silent = il ne répond pas
source-incomplete = Une partie de { $system } peut manquer : { $cause }.
source-loading = Chargement depuis { $system } : { $progress }.
no-data-yet = Pas encore de données
feed-by-upload = Commencez ici : { $link }.
feed-by-command = Pour envoyer une liste linéaire depuis un terminal, lancez { $command } avec les réglages de ce service.
feed-by-kafka = Ou publiez des données dans le topic Kafka { $topic }.
feed-by-post = Ou envoyez des données, en JSON Lines, à { $address }.
feed-by-demo = Pour voir la page avec une épidémie fictive, arrêtez le service et lancez { $command }.

## Search and filter

search = Recherche
search-for = Rechercher
search-hint = Personne, grappe, alerte ou lieu
find = Chercher
matches = Résultats
match-person = personne { $id }
match-cluster = grappe { $id }
match-alert = alerte { $id }
match-setting = lieu { $id }
match-unlinked = { $match } n’a ni lien ni exposition, et n’est donc dans aucune grappe
in-cluster = dans la grappe { $id }
nothing-found = Aucun résultat pour « { $text } ».
search-advice = L’identifiant d’une personne doit être complet.
search-advice-for-viewers = Votre rôle ne trouve que les grappes, les alertes et les foyers nommés.
shard = Partition
shard-named = partition { $index }
filter-by = Filtrer par
any-value = toute valeur
only-for = seulement pour { $attribute } { $value }

## The work list

work-list = Liste de travail
in-the-window = Dans la fenêtre.
of-them-unlinked = Dont { $count } sans lien.
contacts-meaning = Suivis, sans être des cas.
after-previous = Après { $count } les { $days } jours précédents : { $trend }.
trend-growing = en hausse
trend-steady = stable
trend-declining = en baisse
trend-quiet = calme
trend-alerting = en alerte
trend-open = ouverte
trend-closed = close
report = Rapport
report-of-the-day = Rapport du jour
full-report = Rapport complet
alerts = Alertes
tab-open = Ouvertes
tab-unseen = Nouvelles
tab-mine = Les miennes
tab-dormant = En sommeil
tab-dismissed = Écartées
tab-resolved = Closes
tab-register = Registre
empty-open = Aucune alerte ouverte. Il en apparaît une quand des cas récents de plusieurs ménages ont un point commun.
empty-unseen = Aucune alerte n’a été émise depuis votre dernière visite.
empty-mine = Vous n’êtes responsable d’aucune alerte active.
empty-dormant = Aucune alerte en sommeil. Ce sont des alertes examinées, sans cas récent.
empty-dismissed = Aucune alerte écartée. Une alerte écartée est rouverte si elle grandit.
empty-resolved = Aucune alerte close.
empty-register = Aucun foyer confirmé. Ils restent ici après que leurs personnes ont quitté la fenêtre.
no-alert-fits = Aucune alerte ici ne correspond au filtre.
new-since-visit = nouvelle depuis votre dernière visite
grew-since-visit = a grandi depuis votre dernière visite
mark-as-seen = Marquer comme vues
alert-in = Alerte { $id }, { $where }
no-cluster = aucune grappe
raised-on = émise le { $date }
gained-lately = +{ $count } en { $period }
gained-before = +{ $count } les { $days } jours précédents
chosen-by-hand = Cas choisis à la main
headline-setting = Cas à { $value }
headline-context = Cas liés par { $value }
headline-attribute = Cas avec { $attribute } : { $value }
findings = Constats
finding-setting = à { $value }
finding-context = liés par { $value }
finding-attribute = { $attribute } : { $value }

## Reviews

review = Examen
review-new = non examinée
review-investigating = en cours d’enquête
review-confirmed = confirmée
review-dismissed = écartée
resolved = close
resolved-why = Close : { $why }.
resolved-on = Close le { $date } : { $why }.
ending-closed = elle n’a pas eu de nouveau cas depuis trop longtemps
ending-died = ses cas ont quitté la fenêtre ou ont été retirés
ending-not_alike = trop peu de ses cas ont encore un point commun
ending-merged = une autre alerte reprend ses cas
ending-disabled = les réglages n’autorisent plus ses constats
carried-on-by = l’alerte { $id } reprend ses cas
take = Prendre
take-alert = Prendre l’alerte { $id }
confirm = Confirmer
dismiss = Écarter
hand-back = Rendre
save = Enregistrer
note = Note
give-it-to = Confier à
author-did = { $author } { $deeds }
on-alert = sur l’alerte { $id }
deed-opened = l’a ouverte
deed-named = l’a nommée « { $name } »
deed-unnamed = a retiré son nom
deed-joined = l’a réunie à l’alerte { $id }
deed-joined-another = a réuni l’alerte { $joined } à l’alerte { $id }
deed-parted = l’a de nouveau séparée
deed-put-in = a ajouté { $who }
deed-took-out = a retiré { $who }
deed-set-status = l’a marquée « { $status } »
deed-took = l’a prise
deed-gave = l’a confiée à { $owner }
deed-left = l’a laissée sans responsable
deed-noted = a noté

## Deciding by hand

by-hand = À la main
open-an-alert = Ouvrir une alerte
open-at-setting = Sur tous les cas du lieu
open-on-setting = Ouvrir sur le lieu
open-for-people = Sur ces personnes, séparées par des virgules
open-on-them = Ouvrir sur elles
open-on-cluster = Ouvrir une alerte sur elle
two-names = Deux noms d’un même lieu
merge-setting = Le lieu
merge-into = est le même que
merge-them = Les fusionner
merge-question = Compter toutes les personnes de « { $setting } » comme ayant été à « { $into } » ? C’est irréversible.
merge-suggestion = « { $setting } » ({ $cases }) est peut-être « { $into } » ({ $count }).
merge-made = { $author } a indiqué que « { $setting } » est « { $into } ».
they-are-one = C’est le même
they-are-one-named = C’est le même : { $setting } et { $into }
decide = Décider
call-it = Nom du foyer
name-it = Nommer
same-outbreak-as = C’est le même foyer que l’alerte
join = Réunir
was-joined = L’alerte { $id } ({ $value }) a été réunie à celle-ci.
was-found-to-be = L’alerte { $id } ({ $value }) s’est révélée être celle-ci.
part = Séparer
part-alert = Séparer l’alerte { $id }
put-in-people = Ajouter ces personnes, séparées par des virgules
put-in = Ajouter
take-out = Retirer
take-out-person = Retirer { $id }
put-back = Remettre
put-back-person = Remettre { $id }

## An outbreak and its lists

first-case = Premier cas
last-case = Dernier cas
with-those-gone = Dont { $count } qui ont quitté la fenêtre.
its-cases = Ses cas, les plus anciens d’abord.
its-remaining-cases = Ses cas qui sont encore dans la fenêtre.
alert-goes-on = L’alerte { $id } se poursuit comme alerte { $heir }.
whom-to-phone = Qui appeler
lists = Listes
list-follow_up = En suivi
list-follow_up-meaning = Contacts qui ont rencontré un cas récemment, les plus récents d’abord.
list-no_source = Sans source
list-no_source-meaning = Cas récents sans lien ni lieu commun avec un cas antérieur.
list-not_known_contact = Non suivis auparavant
list-not_known_contact-meaning = Cas récents qui n’avaient pas été suivis comme contacts.
list-as-csv = Cette liste en CSV
in-all = Au total : { $count }.
nobody-listed = Personne n’est sur cette liste.

## Clusters

new-clusters = Nouvelles grappes
births-meaning = Celles qui existent encore. Certaines des dernières fusionneront.
births-left-out = Hors décompte, car issues d’une plus ancienne : { $clusters }.
table-of-clusters = Tableau des grappes
all-clusters = toutes les grappes
no-cluster-fits = Aucune grappe ne correspond à ces filtres.
no-clusters-yet = Pas encore de grappes.
main-attribute = Attribut principal
of-known = { $count } sur { $known } connus, { $overall } en général
first-seen = Apparition
split-off = issue de { $from }
split-off-and-no-outbreak = issue de { $from }, sans être un nouveau foyer
and-contacts = Et { $contacts }.
and-leaving-links = Et { $count } vers d’autres grappes.
cluster-has-merged = La grappe { $id } a fusionné avec la grappe { $heir }.
history = Historique
changes = Changements
episode-absorbed = A absorbé la grappe { $id }, avec { $cases }
episode-split_off = Séparation de { $cases } : { $link }
episode-split_from = Issue de la { $link }, avec { $cases }
episode-alert = { $link } émise, à { $cases }
episode-resolved = { $link } close, à { $cases }
members = Membres
table-of-members = Tableau des membres
members-as-csv = Membres en CSV
links-as-csv = Liens en CSV
members-cut = Les { $count } premiers sont listés et dessinés. Le téléchargement les contient tous.
attributes = Attributs
no-attributes = Aucun attribut n’est connu pour ces cas.
known-for = connu pour { $count } sur { $cases }
shares-meaning = La part parmi ceux pour qui c’est connu et, en gris, la même parmi tous les cas.
settings-and-contexts = Lieux et contextes
table-of-each-setting = Tableau des lieux
table-of-each-context = Tableau des contextes

## One person

pick-someone = Choisissez une personne pour voir ses liens.
links-of-person = Liens de cette personne
links-cut = Les { $count } premiers liens sont listés. Le téléchargement les contient tous.
link-was-at = a fréquenté
link-met = a rencontré
link-infected = a infecté
link-infected-by = a été infectée par
onset-on = début des symptômes le { $date }
case-since = cas depuis le { $date }
first-named = première mention le { $date }
id-named = identifiant { $id }
generation-numbered = génération { $number }

## Charts and drawings

new-cases = Nouveaux cas
date-of-curve = Date de la courbe
by-date-of-report = par date de notification
by-date-of-onset = par date de début des symptômes
days-incomplete = Les jours à partir du { $date } sont encore incomplets.
no-dates-to-show = Aucune date à afficher.
chart-of-cases = Nouveaux cas par { $unit } du { $first } au { $last }, au plus { $most }
chart-of-clusters = Nouvelles grappes par { $unit } du { $first } au { $last }, au plus { $most }
unit-day = jour
unit-week = semaine
unit-month = mois
unit-year = an
each-bar = Une barre par { $unit }.
labelled-so-far = { $label } : { $text } pour l’instant
transmission-label = { $cases } par date de début des symptômes, avec { $count ->
    [one] { $count } transmission connue
   *[other] { $count } transmissions connues
    }. Le tableau des membres liste les mêmes cas.
key-arrows = Une flèche va d’un cas à une personne qu’il a infectée.
key-no-arrows = On ne sait pas qui a infecté qui.
key-dashes = Un trait pointillé relie deux cas qui se sont rencontrés.
key-pick = Choisissez un cas pour voir ses autres rencontres.
key-hollow = Les points creux ({ $count }) n’ont pas de date de début des symptômes, et sont à la date du cas.
key-cut = Les { $count } premiers sont dessinés.
map = Carte
map-label = { $people } à { $places }
map-mark = { $cases } parmi { $people } à { $place }
map-key = { $people } avec des coordonnées. Le nord est en haut. Un point plus gros a plus de cas, un point creux n’en a aucun.
contact-network = Réseau de contacts
network-label = Le réseau de contacts. Un tableau de cette page liste les mêmes personnes.
network-help = Cliquez sur un point, ou utilisez les flèches, pour les détails. Glissez pour déplacer ; Ctrl et la molette zooment.
colour-by = Colorer les cas par
zoom-in = Agrandir
zoom-out = Réduire
fit = Ajuster
links-to = { $links } vers la { $cluster }
other-case = autre cas
case-without-value = cas, valeur inconnue
others-by-cluster = autres, par grappe
whole-network = Tout le réseau
draw-whole-network = Dessiner tout le réseau
whole-label = { $marks } et { $links }, colorés par grappe
whole-key = Chaque couleur est une grappe. Les cas sont pleins, les contacts creux et les lieux carrés. Cliquez sur un point pour le nommer.
all-links = Tous les liens
only-links-drawn = Seuls { $links } sont dessinés.
too-many-to-draw = Plus de 2 000 personnes, c’est trop pour un seul dessin. Ouvrez plutôt une grappe.
no-links-yet = Pas encore de liens.
forest = La forêt de la méthode gravity
forest-key = Les liens que garde la méthode gravity. Chaque arbre est une grappe.

## Measures

measures = Mesures
measures-unfiltered = Elles décrivent tout le réseau, quel que soit le filtre.
attribute-for-measures = Attribut pour Hd et PHd
all-attributes = tous les attributs
clusters-meaning = De { $people }, dont { $count } cas, reliées par { $joins }.
modularity = Modularité
modularity-meaning = Près de 1, les liens restent dans les grappes. Près de 0, les grappes ne valent pas mieux que le hasard.
hd-meaning = La probabilité que deux cas d’une grappe soient semblables.
phd-meaning = Hd moins une pénalité pour la dispersion d’une valeur entre les grappes.
shuffled-would-give = Des valeurs mélangées donneraient { $shuffled }.
in-large-clusters = Dans les grappes d’au moins cinq cas, { $own } contre { $shuffled }.

## Uploading

upload = Importer
upload-title = Importer une liste linéaire
drop-files = Déposez vos fichiers ici, ou choisissez-les
upload-limits = Excel ou CSV, jusqu’à { $mebibytes } Mio en tout. Rien ne change avant votre confirmation, et les fichiers ne sont pas conservés.
upload-too-large = Les fichiers ne peuvent dépasser { $mebibytes } Mio en tout. Importez-les en plusieurs fois.
upload-effects = Ce qui change
upload-done = L’import est enregistré
upload-too-old = Données trop anciennes pour la fenêtre, qui n’apparaîtront pas : { $count }.
upload-refused = Refusés : { $count }
upload-refusals = Lignes refusées
links-and-exposures = Liens et expositions
plan-recalled = Les colonnes sont lues comme vous l’avez confirmé la dernière fois.
columns-used = Colonnes : { $count }. Sont utilisées : { $names }.
settle-by-menus = Précisez-le avec les menus ci-dessous.
attributes-are-published = Les valeurs d’un attribut et les noms des lieux sont publiés dans les alertes et les métriques. N’y mettez aucune colonne de noms de personnes.
rows-are = Ses lignes sont
sheet = Feuille
largest-distance = Distance maximale d’un lien
use-of-column = Usage de la colonne { $name }
not-used = non utilisée
order-dmy = jour d’abord
order-mdy = mois d’abord
order-ymd = année d’abord
use-id = identifiant
use-label = libellé
use-source = cité par
use-target = personne citée
use-infector = infecté par
use-time = date
use-other-date = autre date
use-onset = début des symptômes
use-setting = lieu
use-context = contexte
use-status = statut
use-was-case = était un cas
use-resulting-case = identifiant comme cas
use-household = ménage
use-household-area = localité du ménage
use-disease = maladie
use-age = âge
use-age-unit = unité d’âge
use-attribute = attribut
use-attribute-list = attribut à plusieurs valeurs
use-lat = latitude
use-lon = longitude
use-weight = poids du lien
use-distance = distance
use-link-id = identifiant du lien
use-directed = est une transmission

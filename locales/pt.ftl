# A language model translated this from en.ftl, and no native speaker has reviewed it.
# Corrections are welcome. Keep each id and each { $variable }.

## The language

language-name = Português
language-direction = ltr
decimal-mark = ,
comma = { ", " }
percent = { $number }%
date = { $day } de { $month } de { $year }
month = { $number ->
    [1] janeiro
    [2] fevereiro
    [3] março
    [4] abril
    [5] maio
    [6] junho
    [7] julho
    [8] agosto
    [9] setembro
    [10] outubro
    [11] novembro
   *[12] dezembro
    }
labelled = { $label }: { $text }
from-to = de { $first } a { $last }
no-date = sem data

## Counts

cases = { $count ->
    [one] { $count } caso
   *[other] { $count } casos
    }
people = { $count ->
    [one] { $count } pessoa
   *[other] { $count } pessoas
    }
contacts = { $count ->
    [one] { $count } contato
   *[other] { $count } contatos
    }
clusters = { $count ->
    [one] { $count } agrupamento
   *[other] { $count } agrupamentos
    }
links = { $count ->
    [one] { $count } vínculo
   *[other] { $count } vínculos
    }
exposures = { $count ->
    [one] { $count } exposição
   *[other] { $count } exposições
    }
pairs = { $count ->
    [one] { $count } par
   *[other] { $count } pares
    }
places = { $count ->
    [one] { $count } ponto
   *[other] { $count } pontos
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
    [one] { $count } dia
   *[other] { $count } dias
    }

## An alert's sentence. A predicate is one of were-at, are-linked-through and have-value.

sentence-of-all = { $cases }, { $homes }, { $predicate }.
sentence-of-some = De { $cases }, { $homes }, { $clause }.
sentence-by-hand = { $cases }, { $homes }, escolhidos à mão.
sentence-of-none = Todos os seus casos foram retirados.
sentence-clause = { $count } { $predicate }
sentence-two-clauses = { $first }; { $second }
sentence-also = Além disso, { $clauses }.
cases-since = { $cases } desde { $date }
from-one-household = de um só domicílio
from-households = de { $count } domicílios
from-households-as-known = de { $count } domicílios até onde se sabe
were-at = estiveram em { $value }
are-linked-through = estão ligados pelo contexto { $value }
have-value = têm “{ $value }” como { $attribute } ({ $here } dos { $known } com informação, contra { $overall } de todos os casos)
have-value-among-linked = têm “{ $value }” como { $attribute } ({ $here } dos { $known } casos ligados com informação, contra { $overall } de todos os casos)
where-none-expected = { $predicate }, quando se esperava menos de 1
where-expected = { $predicate }, quando se { $count ->
    [one] esperava
   *[other] esperavam
    } cerca de { $count }
and-are-linked = { $predicate }, e { $count } deles estão ligados entre si
under-one-percent = menos de 1%
growth-none = Nenhum caso é dos últimos { $period }.
growth = Novos nos últimos { $period }: { $count }.
growth-after = Novos nos últimos { $period }: { $count }, após { $before } nos { $period } anteriores.
notice-without-value = Os casos de um alerta têm em comum: { $attribute }

## People and areas

status-confirmed = confirmado
status-probable = provável
status-suspected = suspeito
status-contact = contato
status-discarded = descartado
case = caso
setting = local
household-named = domicílio { $name }
elsewhere = (outra área { $number })
area-explained = Você vê os alertas, os agrupamentos e as pessoas da sua área. Os números incluem todas as áreas.

## Columns and headings

column-added = Adicionados
column-all-cases = Todos os casos
column-attribute = Atributo
column-case = Caso
column-cases = Casos
column-cause = Causa
column-change = Alterar
column-changed = Alterados
column-cluster = Agrupamento
column-clusters = Agrupamentos
column-contact = Contato
column-contacts = Contatos
column-context = Contexto
column-date = Data
column-definition = Definição
column-details = Detalhes
column-exposed = Expostos
column-figure = Indicador
column-file = Arquivo
column-first = Primeiro
column-here = Aqui
column-id = Id
column-interval = Intervalo de 95%
column-known-for = Com informação
column-last = Último
column-line = Linha
column-link = Vínculo
column-links = Vínculos
column-met = Esteve com
column-name = Nome
column-negative = Negativos
column-on = Em
column-onset = Início dos sintomas
column-people = Pessoas
column-person = Pessoa
column-rate = Taxa
column-records = Registros
column-reported = Notificado
column-setting = Local
column-stands-out = Destaque
column-status = Situação
column-unchanged = Inalterados
column-until = Acompanhar até
column-value = Valor
column-with = Com
alert-title = Alerta { $id }
cluster-title = Agrupamento { $id }
cluster-named = agrupamento { $id }
last-period = Últimos { $period }
period-before = { $days } anteriores
last-activity = Última atividade
and-more = E mais { $count }.
who-infected-whom = Quem infectou quem
dated-by-reports = São as datas de notificação dos casos. Não se sabe quando se encontraram.

## Tracing

tracing = Rastreamento
tracing-needs = Estes indicadores precisam de contatos, ou de vínculos que digam quem infectou quem.
known-contacts = Contatos conhecidos
known-contacts-recent = Contatos conhecidos, últimos { $period }
known-contacts-definition = Casos que eram acompanhados como contatos quando se tornaram casos.
known-contacts-meaning = { $count } de { $cases } já eram acompanhados como contatos.
known-contacts-lately = Nos últimos { $period }, { $count } de { $of } ({ $share }).
share-of = { $share } ({ $count } de { $of })
share-with-interval = { $share } ({ $count } de { $of }; IC 95% de { $low } a { $high })
attack-rate = Taxa de ataque secundário
attack-rates = Taxas de ataque secundário
attack-rate-in = Taxa de ataque secundário, { $context }
attack-rate-definition = Das pessoas indicadas por um caso, a proporção que são casos. A fonte provável desse caso fica de fora.
no-context = sem contexto
generations = Gerações
generations-definition = Segundo os vínculos que dizem quem infectou quem.
generations-meaning = A cadeia de transmissão mais longa conhecida. Casos por geração: { $sizes }.
serial-interval = Intervalo serial
serial-interval-figure = mediana { $median } dias, média { $mean } ({ $pairs })
serial-interval-definition = Do início dos sintomas de um caso ao de alguém que ele infectou.
serial-interval-meaning = A média entre o início dos sintomas de um caso e o de alguém que ele infectou, em { $pairs }. A mediana é { $median }.
mean-days = { $days } dias

## Reports

situation-report = Relatório de situação
report-as-of = Dados de { $date }.
report-last-record = O último registro chegou em { $date }.
report-made = Gerado pelo outbreakd em { $date }. As datas estão em UTC.
report-confidential = Confidencial: este relatório contém dados pessoais.
report-only-for = Somente para { $attribute } { $value }. Um alerta ou agrupamento aparece se tiver um caso assim, e então é contado por inteiro.
the-value = o valor
report-open-alerts = Alertas abertos, os mais urgentes primeiro
report-dormant-alerts = Alertas latentes
report-resolved-alerts = Últimos alertas encerrados
report-alert-counts = Alertas não revisados: { $unreviewed }. Revisados e sem caso recente: { $dormant }.
report-members-cut = Só aparecem os primeiros { $count } membros. O arquivo CSV tem todos.
report-cases-cut = Aparecem { $listed } dos seus { $cases } casos. O arquivo CSV tem todos os que ainda estão na janela.
list-empty = Nenhum.
named-alert = { $name }, alerta { $id }
raised-and-status = Emitido em { $date }; { $status }.
raised-and-owned = Emitido em { $date }; { $status }, a cargo de { $owner }.
alert-raised-on = Alerta { $id }, emitido em { $date }.
ended-on = Terminou em { $date }.
status-is = Situação: { $status }.
owner-is = Responsável: { $owner }
tile-cases = casos
tile-recent = nos últimos { $period }
tile-previous = nos { $period } anteriores
tile-unlinked = casos sem vínculo
tile-open-alerts = alertas abertos
tile-others = contatos e outros
contacts-and-others = Contatos e outros
largest-clusters = Maiores agrupamentos
value-among-known = { $attribute } { $value } ({ $cases } de { $known } com informação)
commoner-values = Valores mais frequentes aqui do que entre todos os casos
settings = Locais
contexts = Contextos
new-cases-by-report = Casos novos por data de notificação
new-cases-by-onset = Casos novos por data de início dos sintomas
curve-label = Casos novos por dia, no máximo { $most }
pale-days = Os dias em tom claro, a partir de { $date }, ainda estão incompletos.
not-drawn-earlier = Fora do gráfico: { $cases } de antes da janela.
not-drawn-without-report = Fora do gráfico: { $cases } sem data de notificação válida.
not-drawn-without-onset = Fora do gráfico: { $cases } sem data de início dos sintomas válida.
infections-label = Casos por data de início dos sintomas, com uma seta a partir de cada fonte
infections-shown = São mostrados { $shown } de { $cases } casos, por data de início dos sintomas ou, na falta dela, de notificação.

## The page's frame

language = Idioma
skip-to-content = Ir para o conteúdo
loading = Carregando…
role-viewer = leitor
role-investigator = investigador
role-feeder = fornecedor de dados
role-admin = administrador
token = Token
token-open = Abrir
token-needed = É preciso um token
token-refused = Esse token não foi aceito.
token-why = Este serviço só mostra pessoas a quem iniciou sessão ou tem o seu token.
session-lapsed = A sua sessão expirou
sign-in-again = Entrar de novo
locked = Bloqueado
refused = Recusado
refused-title = Você não tem acesso a isto
daemon-says = O serviço responde: { $cause }.
no-such-alert = Alerta não encontrado
no-such-cluster = Agrupamento não encontrado
gone-why = As suas pessoas podem ter saído da janela ou sido retiradas, ou o endereço pode estar errado.
see-work-list = Ver a lista de trabalho
back-to-work-list = ← Lista de trabalho
wrong-address = Este endereço está errado
start-again = Recomeçar
disconnected = Sem conexão: o que você vê pode estar desatualizado. Tentando de novo…
unavailable = Indisponível: { $cause }. Tentando de novo…
standby-or-restoring = este processo está de reserva, ou ainda em restauração
failed-download = O download falhou: { $cause }.
failed-report = O relatório falhou: { $cause }.
failed-search = A busca falhou: { $cause }.
failed-review = A revisão não foi salva: { $cause }.
failed-opening = O alerta não foi aberto: { $cause }.
failed-merging = Os locais não foram unidos: { $cause }.
failed-upload = O envio falhou: { $cause }
previous = Anterior
next = Seguinte
close = Fechar
none = nenhum
page-place = { $first }–{ $last } de { $total }
table-of = Tabela: { $what }
as-of = em { $date }
no-dates-at-all = os dados não têm datas

## The feed

live = Ao vivo
live-since = Ao vivo. O último registro chegou há { $length }.
under-a-minute = menos de um minuto
replay-of-a-file = Reprodução de um arquivo
feed-silent = Nenhum registro há { $length }. O fluxo pode ter parado.
out-of-date = Desatualizado: esta era a situação há { $length }. Nada foi guardado desde então.
source-unread = { $system } não foi lido: { $cause }.
source-unread-for = { $system } não é lido há { $length }: { $cause }.
source-silent = não responde
source-incomplete = Pode faltar parte de { $system }: { $cause }.
source-loading = Carregando de { $system }: { $progress }.
no-data-yet = Ainda não há dados
feed-by-upload = Comece aqui: { $link }.
feed-by-command = Para enviar uma lista de casos por um terminal, execute { $command } com as configurações deste serviço.
feed-by-kafka = Ou publique registros no tópico Kafka { $topic }.
feed-by-post = Ou envie registros, em JSON Lines, para { $address }.
feed-by-demo = Para ver a página com uma epidemia fictícia, pare o serviço e execute { $command }.

## Search and filter

search = Busca
search-for = Buscar
search-hint = Pessoa, agrupamento, alerta ou local
find = Buscar
matches = Resultados
match-person = pessoa { $id }
match-cluster = agrupamento { $id }
match-alert = alerta { $id }
match-setting = local { $id }
match-unlinked = { $match } não tem vínculos nem exposições, e não está em nenhum agrupamento
in-cluster = no agrupamento { $id }
nothing-found = Nada foi encontrado para “{ $text }”.
search-advice = O id de uma pessoa deve estar completo.
search-advice-for-viewers = O seu perfil só encontra agrupamentos, alertas e surtos com nome.
shard = Partição
shard-named = partição { $index }
filter-by = Filtrar por
any-value = qualquer valor
only-for = somente para { $attribute } { $value }

## The work list

work-list = Lista de trabalho
in-the-window = Na janela.
of-them-unlinked = Deles, { $count } sem vínculo.
contacts-meaning = Rastreados, e não são casos.
after-previous = Após { $count } nos { $days } anteriores: { $trend }.
trend-growing = em alta
trend-steady = estável
trend-declining = em queda
trend-quiet = calmo
trend-alerting = em alerta
trend-open = aberto
trend-closed = encerrado
report = Relatório
report-of-the-day = Relatório do dia
full-report = Relatório completo
alerts = Alertas
tab-open = Abertos
tab-unseen = Novos
tab-mine = Meus
tab-dormant = Latentes
tab-dismissed = Descartados
tab-resolved = Encerrados
tab-register = Surtos confirmados
empty-open = Não há alertas abertos. Surge um quando casos recentes de vários domicílios têm algo em comum.
empty-unseen = Nenhum alerta foi emitido desde a sua última visita.
empty-mine = Você não é responsável por nenhum alerta ativo.
empty-dormant = Não há alertas latentes. São os revisados que não têm caso recente.
empty-dismissed = Não há alertas descartados. Um volta a ser aberto se crescer.
empty-resolved = Não há alertas encerrados.
empty-register = Não há surtos confirmados. Eles ficam aqui depois que as suas pessoas saem da janela.
no-alert-fits = Nenhum alerta aqui corresponde ao filtro.
new-since-visit = novo desde a sua última visita
grew-since-visit = cresceu desde a sua última visita
mark-as-seen = Marcar como vistos
alert-in = Alerta { $id }, { $where }
no-cluster = nenhum agrupamento
raised-on = emitido em { $date }
gained-lately = +{ $count } em { $period }
gained-before = +{ $count } nos { $days } anteriores
chosen-by-hand = Casos escolhidos à mão
headline-setting = Casos em { $value }
headline-context = Casos ligados por { $value }
headline-attribute = Casos com { $attribute }: { $value }
findings = Achados
finding-setting = em { $value }
finding-context = ligados por { $value }
finding-attribute = { $attribute }: { $value }

## Reviews

review = Revisão
review-new = não revisado
review-investigating = em investigação
review-confirmed = confirmado
review-dismissed = descartado
resolved = encerrado
resolved-why = Encerrado: { $why }.
resolved-on = Encerrado em { $date }: { $why }.
ending-closed = ficou tempo demais sem caso novo
ending-died = os seus casos saíram da janela ou foram retirados
ending-not_alike = poucos dos seus casos ainda têm algo em comum
ending-merged = outro alerta continua com os seus casos
ending-disabled = as configurações já não permitem os seus achados
carried-on-by = o alerta { $id } continua com os seus casos
take = Assumir
take-alert = Assumir o alerta { $id }
confirm = Confirmar
dismiss = Descartar
hand-back = Devolver
save = Salvar
note = Nota
give-it-to = Atribuir a
author-did = { $author } { $deeds }
on-alert = no alerta { $id }
deed-opened = abriu-o
deed-named = deu-lhe o nome “{ $name }”
deed-unnamed = retirou o seu nome
deed-joined = juntou-o ao alerta { $id }
deed-joined-another = juntou o alerta { $joined } ao alerta { $id }
deed-parted = separou-o de novo
deed-put-in = incluiu { $who }
deed-took-out = retirou { $who }
deed-set-status = marcou-o como { $status }
deed-took = assumiu-o
deed-gave = atribuiu-o a { $owner }
deed-left = deixou-o sem responsável
deed-noted = anotou

## Deciding by hand

by-hand = À mão
open-an-alert = Abrir um alerta
open-at-setting = Com todos os casos do local
open-on-setting = Abrir com o local
open-for-people = Com estas pessoas, separadas por vírgulas
open-on-them = Abrir com elas
open-on-cluster = Abrir um alerta com ele
two-names = Dois nomes de um mesmo local
merge-setting = O local
merge-into = é o mesmo que
merge-them = Uni-los
merge-question = Contar todos de “{ $setting }” como tendo estado em “{ $into }”? Não é possível desfazer.
merge-suggestion = “{ $setting }” ({ $cases }) pode ser “{ $into }” ({ $count }).
merge-made = { $author } indicou que “{ $setting }” é “{ $into }”.
they-are-one = São o mesmo
they-are-one-named = São o mesmo: { $setting } e { $into }
decide = Decidir
call-it = Nome do surto
name-it = Nomear
same-outbreak-as = É o mesmo surto que o alerta
join = Juntar
was-joined = O alerta { $id } ({ $value }) foi juntado a este.
was-found-to-be = O alerta { $id } ({ $value }) revelou-se ser este.
part = Separar
part-alert = Separar o alerta { $id }
put-in-people = Incluir estas pessoas, separadas por vírgulas
put-in = Incluir
take-out = Retirar
take-out-person = Retirar { $id }
put-back = Repor
put-back-person = Repor { $id }

## An outbreak and its lists

first-case = Primeiro caso
last-case = Último caso
with-those-gone = Com { $count } que saíram da janela.
its-cases = Os seus casos, os mais antigos primeiro.
its-remaining-cases = Os seus casos que ainda estão na janela.
alert-goes-on = O alerta { $id } continua como alerta { $heir }.
whom-to-phone = A quem telefonar
lists = Listas
list-follow_up = Em acompanhamento
list-follow_up-meaning = Contatos que estiveram com um caso há pouco, os mais recentes primeiro.
list-no_source = Sem fonte
list-no_source-meaning = Casos recentes sem vínculo nem local em comum com um caso anterior.
list-not_known_contact = Sem rastreio prévio
list-not_known_contact-meaning = Casos recentes que não tinham sido rastreados como contatos.
list-as-csv = Esta lista em CSV
in-all = No total: { $count }.
nobody-listed = Não há ninguém nesta lista.

## Clusters

new-clusters = Agrupamentos novos
births-meaning = Os que ainda existem. Alguns dos últimos ainda vão se unir.
births-left-out = Fora da conta, por se separarem de um mais antigo: { $clusters }.
table-of-clusters = Tabela de agrupamentos
all-clusters = todos os agrupamentos
no-cluster-fits = Nenhum agrupamento corresponde a estes filtros.
no-clusters-yet = Ainda não há agrupamentos.
main-attribute = Atributo principal
of-known = { $count } de { $known } com informação, { $overall } no geral
first-seen = Aparecimento
split-off = separado de { $from }
split-off-and-no-outbreak = separado de { $from }, e não é um surto novo
and-contacts = E { $contacts }.
and-leaving-links = E { $count } para outros agrupamentos.
cluster-has-merged = O agrupamento { $id } uniu-se ao agrupamento { $heir }.
history = Histórico
changes = Mudanças
episode-absorbed = Absorveu o agrupamento { $id }, com { $cases }
episode-split_off = Separação de { $cases }: { $link }
episode-split_from = Separado do { $link }, com { $cases }
episode-alert = { $link } emitido, com { $cases }
episode-resolved = { $link } encerrado, com { $cases }
members = Membros
table-of-members = Tabela de membros
members-as-csv = Membros em CSV
links-as-csv = Vínculos em CSV
members-cut = Os primeiros { $count } são listados e desenhados. O download tem todos.
attributes = Atributos
no-attributes = Não se conhecem atributos destes casos.
known-for = com informação em { $count } de { $cases }
shares-meaning = A proporção entre os que têm informação e, em cinza, a mesma entre todos os casos.
settings-and-contexts = Locais e contextos
table-of-each-setting = Tabela de locais
table-of-each-context = Tabela de contextos

## One person

pick-someone = Escolha alguém para ver os seus vínculos.
links-of-person = Vínculos desta pessoa
links-cut = São listados os primeiros { $count } vínculos. O download tem todos.
link-was-at = esteve em
link-met = esteve com
link-infected = infectou
link-infected-by = foi infectada por
onset-on = início dos sintomas em { $date }
case-since = caso desde { $date }
first-named = primeira menção em { $date }
id-named = id { $id }
generation-numbered = geração { $number }

## Charts and drawings

new-cases = Casos novos
date-of-curve = Data da curva
by-date-of-report = por data de notificação
by-date-of-onset = por data de início dos sintomas
days-incomplete = Os dias a partir de { $date } ainda estão incompletos.
no-dates-to-show = Não há datas para mostrar.
chart-of-cases = Casos novos por { $unit } de { $first } a { $last }, no máximo { $most }
chart-of-clusters = Agrupamentos novos por { $unit } de { $first } a { $last }, no máximo { $most }
unit-day = dia
unit-week = semana
unit-month = mês
unit-year = ano
each-bar = Uma barra por { $unit }.
labelled-so-far = { $label }: { $text } até agora
transmission-label = { $cases } por data de início dos sintomas, com { $count ->
    [one] { $count } transmissão conhecida
   *[other] { $count } transmissões conhecidas
    }. A tabela de membros lista os mesmos casos.
key-arrows = Uma seta vai de um caso a alguém que ele infectou.
key-no-arrows = Não há registro de quem infectou quem.
key-dashes = Uma linha tracejada liga dois casos que se encontraram.
key-pick = Escolha um caso para ver com quem mais esteve.
key-hollow = As marcas vazias ({ $count }) não têm data de início dos sintomas, e ficam na data do caso.
key-cut = São desenhados os primeiros { $count }.
map = Mapa
map-label = { $people } em { $places }
map-mark = { $cases } entre { $people } em { $place }
map-key = { $people } com coordenadas. O norte fica em cima. Uma marca maior tem mais casos, e uma vazia não tem nenhum.
contact-network = Rede de contatos
network-label = A rede de contatos. Uma tabela desta página lista as mesmas pessoas.
network-help = Clique numa marca, ou use as setas, para ver detalhes. Arraste para mover; Ctrl e a roda ampliam.
colour-by = Colorir os casos por
zoom-in = Ampliar
zoom-out = Reduzir
fit = Ajustar
links-to = { $links } para o { $cluster }
other-case = outro caso
case-without-value = caso, valor desconhecido
others-by-cluster = outros, por agrupamento
whole-network = Toda a rede
draw-whole-network = Desenhar toda a rede
whole-label = { $marks } e { $links }, com uma cor por agrupamento
whole-key = Cada cor é um agrupamento. Os casos são cheios, os contatos vazios e os locais quadrados. Clique numa marca para ver o nome.
all-links = Todos os vínculos
only-links-drawn = Só são desenhados { $links }.
too-many-to-draw = Mais de 2000 pessoas são demais para um só desenho. Abra um agrupamento.
no-links-yet = Ainda não há vínculos.
forest = A floresta do método gravity
forest-key = Os vínculos que o método gravity mantém. Cada árvore é um agrupamento.

## Measures

measures = Medidas
measures-unfiltered = Descrevem toda a rede, seja qual for o filtro.
attribute-for-measures = Atributo para Hd e PHd
all-attributes = todos os atributos
clusters-meaning = De { $people }, { $count } delas casos, ligadas por { $joins }.
modularity = Modularidade
modularity-meaning = Perto de 1, os vínculos ficam dentro dos agrupamentos. Perto de 0, estes não superam o acaso.
hd-meaning = A probabilidade de dois casos de um agrupamento serem semelhantes.
phd-meaning = Hd menos uma penalidade por espalhar um valor entre agrupamentos.
shuffled-would-give = Com valores embaralhados seria { $shuffled }.
in-large-clusters = Em agrupamentos de cinco casos ou mais, { $own } contra { $shuffled }.

## Uploading

upload = Enviar
upload-title = Enviar uma lista de casos
drop-files = Solte aqui os seus arquivos, ou escolha-os
upload-limits = Excel ou CSV, até { $mebibytes } MiB no total. Nada muda até você confirmar, e os arquivos não são guardados.
upload-too-large = Os arquivos não podem passar de { $mebibytes } MiB no total. Envie-os em partes.
upload-effects = O que muda
upload-done = O envio foi registrado
upload-too-old = Registros antigos demais para a janela, que não aparecerão: { $count }.
upload-refused = Recusados: { $count }
upload-refusals = Linhas recusadas
links-and-exposures = Vínculos e exposições
plan-recalled = As colunas são lidas como você confirmou da última vez.
columns-used = Colunas: { $count }. Estas são usadas: { $names }.
settle-by-menus = Indique-o nos menus abaixo.
attributes-are-published = Os valores de um atributo e os nomes dos locais são publicados em alertas e métricas. Não escolha para eles uma coluna com nomes de pessoas.
rows-are = As suas linhas são
sheet = Planilha
largest-distance = Distância máxima de um vínculo
use-of-column = Uso da coluna { $name }
not-used = não usada
order-dmy = dia primeiro
order-mdy = mês primeiro
order-ymd = ano primeiro
use-id = id
use-label = rótulo
use-source = indicado por
use-target = pessoa indicada
use-infector = infectado por
use-time = data
use-other-date = outra data
use-onset = início dos sintomas
use-setting = local
use-context = contexto
use-status = classificação
use-was-case = foi caso
use-resulting-case = id como caso
use-household = domicílio
use-household-area = localidade do domicílio
use-disease = doença
use-age = idade
use-age-unit = unidade de idade
use-attribute = atributo
use-attribute-list = atributo com vários valores
use-lat = latitude
use-lon = longitude
use-weight = peso do vínculo
use-distance = distância
use-link-id = id do vínculo
use-directed = é uma transmissão

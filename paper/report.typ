// Every result below is read from results/. `canorder reproduce` builds the PDF.
#set document(title: "A replication and audit of the (S, c, s) replenishment game", date: none)
#set page(paper: "a4", margin: (x: 2.2cm, y: 2.1cm), numbering: "1")
#set text(size: 10.5pt, lang: "en", region: "gb")
#set par(justify: true)
#set heading(numbering: "1.1")
#set table(stroke: (x, y) => (bottom: if y == 0 { 0.6pt } else { 0.2pt + luma(200) }), inset: 3.5pt)
#show table: set text(size: 8.5pt)
#show table: set par(justify: false)
#show table.cell.where(y: 0): strong
#show link: set text(fill: rgb("#0072B2"))

#let read(name) = json("results/" + name + ".json")
#let claims = read("claims")
#let claim(id) = claims.find(each => each.id == id)
#let evidence(id) = claim(id).evidence
#let (settings, game, convexity, concavity, table2, readings) = (
  "settings", "whole_game", "convexity", "concavity", "algorithm1", "readings",
).map(read)
#let (truth, better, real, repaired, selfish, published, pays) = (
  "true_system", "better_policy", "own_data", "repaired_model", "selfish_play",
  "published_instances", "when_c_pays",
).map(read)
#let given = settings.parameters

#let fixed(number, digits) = if number == none { "n/a" } else {
  let (whole, ..part) = str(calc.round(number, digits: digits)).split(".")
  if digits == 0 { whole } else { whole + "." + (part.join() + "0" * digits).slice(0, digits) }
}
#let within(number, error, digits) = fixed(number, digits) + "\u{a0}±\u{a0}" + fixed(error, digits)
#let notebook(each) = each.notebook.slice(0, 2)
#let caption(label, source, words) = align(left, text(size: 9pt)[
  *#label.* #words _Notebook#if source.len() > 2 [s] #source._
])
#let picture(name, label, source, words, width: 90%) = figure(
  image("/figures/" + name + ".pdf", width: width),
  numbering: none,
  caption: caption(label, source, words),
)
#let numbers(label, source, words, header, ..cells) = figure(
  numbering: none,
  caption: caption(label, source, words),
  table(
    columns: (auto,) + (1fr,) * (header.len() - 1),
    align: (left,) + (right,) * (header.len() - 1),
    table.header(..header),
    ..cells.pos().flatten().map(cell => [#cell]),
  ),
)
#let see(name) = link("../notebooks/" + name + ".ipynb")[Notebook~#name.slice(0, 2).]
#let statement(name, body) = block(above: 1em, sticky: true)[*#name.* #emph(body)]
#let proof(body) = [_Proof._ #body #h(1fr) $square$]

#align(center)[
  #text(size: 16pt, weight: "bold")[
    A replication and audit of the $(S, c, s)$ replenishment game \
    of Ramirez, van Brandenburg and Bauso
  ]

  The canorder project
]

#block(fill: luma(242), inset: 8pt, width: 100%, text(size: 9pt)[
  This report has not been peer reviewed, and the authors of the paper were not consulted. It was
  written by language models. Every result in it comes from notebooks that anyone can rerun.
  #if settings.changed.len() > 0 [
    *This copy was built with changed parameters:*
    #settings.changed.keys().map(raw).join(", "). Its numbers and verdicts follow them, but the
    sentences around them were written for the defaults.
  ]
])

#heading(numbering: none)[In plain words]

A shop buys several products from one supplier. Calling for a delivery is dear, but adding a product
to one that is already coming is cheap. So each product has three stock levels. When it falls to $s$
it must order. At or below $c$ it _can_ order, and does if another product has called for a delivery.
Either way it fills up to $S$. The paper [1] forecasts demand and costs, sets $s$ and $S$ by formula,
and lets each product's manager choose $c$, guarding against the worst that she believes about the
others' demand. We rebuilt that method from the text, and checked #claims.filter(each => each.kind != "ours").len()
of its statements.

The paper's search for $c$ is sound once one index is corrected, although its theorem that the cost is
convex is false in general. Seven findings matter.

+ *Lemma 1 has one wrong index.* Equation (29), on which the later results rest, has the right one, but anyone who codes the lemma as printed gets wrong costs. #see("02_cycle_cost")
+ *The cost is not always convex in $c$, but it has only one minimum* while the other products' levels
  stay fixed. So a manager may still raise $c$ until her cost goes up, and stop. On the paper's data
  the cost is convex. #see("04_convexity")
+ *Formula (7) counts far too many chances to join a delivery:* #fixed(truth.modelled, 1) a week where
  there are #fixed(truth.actual, 2), in our base case. That pulls $c$ down, though the managers'
  caution cancels much of it. #see("09_true_system")
+ *The level $c$ depends on the range of demand that a manager fears, which the paper does not give.*
  In our base case three plausible ranges give $c =$ #truth.c_by_set.values().map(str).join(", ", last: " and "). #see("09_true_system")
+ *With a few unlike products, the formula (9) for $S$ can be the largest loss.* The paper tests only
  like ones. On #repaired.systems small unlike systems it causes #fixed(repaired.loss.at("the S of (9)"), 1) of the
  #fixed(repaired.algorithm1.mean, 1) points by which the method misses the least cost. With much
  cheaper stock, selfish play loses most instead. #see("13_repaired_model")
+ *On the paper's own example, joining every delivery does as well as the game.* It costs
  #fixed(truth.mean.at("always join"), 2)% more than the least possible. The game costs
  #fixed(truth.mean.at("Algorithm 1"), 2)% more with our range, and #fixed(truth.wide_mean, 2)% with the
  widest of the three. It wins with many products and a middling cost of joining, though a one-line
  formula for $c$ does about as well.
  #see("09_true_system") #see("16_when_c_pays")
+ *We could not reproduce the published levels, Table 2.* In a search made afterwards, their shape best
  matched the cost of joining by _week_ rather than by month (Figure A). A slip of an index in a program
  that we have not seen might explain that, but so might chance, and no version that we tried gives both
  the levels and their spread. The theory is untouched. #see("08_readings")

#picture("fig_table2_lead", "Figure A", "08", width: 76%)[
  The published levels, read as plans for months 13 to 40, beside the smoothed minor cost of those
  months (left) and of the weeks with the same numbers (right).
]

= The model

An item has Poisson demand of rate $lambda$ a week. At level $s$ it _forces_ an order and pays the
major cost $A$. At or below $c$ it _joins_ an order that another item forces, and pays the minor
cost $a$. Stock at level $y$ costs $G(y) = h y$ a week. Each month $A$ and $a$ are forecast by
smoothing (5), and $lambda$ by a Poisson regression on them (6). With a safety factor $k$, equations
(8) and (9) then set
$ s = lambda + k sqrt(lambda), quad S = k sqrt(lambda) + sqrt(2 A lambda slash h). $
Item $i$'s _opportunities_ to join are taken to be Poisson, with the rate
$ mu_i = sum_(j != i) lambda_j / (S_j - s_j)
  + sum_(j != i) lambda_j / (S_j - c_j) sum_(l != j) lambda_l / (S_l - s_l) $
of (7). Its long-run cost $g(c)$ is that of one order cycle over the cycle's length, (11). The other
items are its _rivals_. Their rates, or _types_, are unknown to it, and are taken to be independent
Poisson variables with mean $eta$. The expected cost over those is $EE[g]$, the sum (22), and the
_robust problem_ (20) is $min_c max_eta EE[g]$. Our _base case_ has #given.n_items items with
$lambda = 10$, $A = #given.major_cost$, $a = #given.minor_cost$, $h = #given.holding_cost$ and
$k = #given.safety_factor$. The paper's Table 1 gives 39 months of $lambda$, $A$ and $a$.

Equation numbers, and figures and tables with a number, follow the paper. Those with a letter are
ours. A figure after ± is one standard error, unless we say otherwise.

*Related work.* The paper credits the policy to Balintfy [5], methods for its levels to Silver [6] and
to Federgruen, Groenevelt and Tijms [7] among others, and its one-item cost to Zheng [8]. The policy's
standard rivals order at regular reviews, after a fixed time [9] or a fixed total demand [10], and
Atkins and Iyogun [11] are credited with a lower bound on any policy's cost. We know all of these only
second-hand, so we claim no novelty for anything in Section 4.

= Replication

We had neither the authors' code nor their random numbers. We worked from a machine conversion of
the article, which has the captions but not the pictures, so we claim no visual match. Where the
text is silent or inconsistent we had to choose a _reading_, and none was tuned to fit Table 2.

#table(
  columns: (1fr, 1.25fr, 1.25fr),
  [Point], [Default reading], [Alternatives tried],
  [Stock term of Lemma 1], [$G(c - x)$, as (29) and (58) need], [$G(S - x)$, as printed],
  [Regression (2), (6)], [no constant; both costs smoothed], [a constant; the latest $A$],
  [Forecast and thresholds], [a real forecast; $s$, $S$ to the nearest unit],
  [a whole forecast; rounding up or down],
  [Units], [weekly $lambda$; the printed monthly $h$ charged each week], [$h$ converted from months to weeks],
  [Observations], [four a month, costs with standard deviation 1], [more or less noise],
  [Smoothing], [monthly], [weekly],
  [Table 2's 28 columns], [months 12 to 39], [months 1 to 28],
  [The rivals' $c$ in (7)], [they _follow_ the level being tried],
  [last month's $c$; their $s$; the whole game],
  [Inner sum of (7)], [includes item $i$], [leaves it out],
  [Rates in the sum (22)], [all], [4 to 17 only],
  [The set of $eta$], [4 to 17, the range of Table 1], [1 to 20; 8 to 12],
  [Line 24 of Algorithm 1], [min-max, as (20)], [max-min, as its loops],
  [The costs behind month $m$'s plan], [those of the month before], [those of week $m$],
)

== The whole game

In the game of (14)–(22), each type has its own $S$, $s$ and $c$. We solve it by best responses, and
report the _regret_: the largest share of its cost that a type could save by moving alone. With
#game.players players and #game.types types the regret is #fixed(100 * game.regret, 3)%. The type
$lambda = 10$ plays $c = #game.c$, where Algorithm 1 with rivals who follow gives #game.short_cut.

An equilibrium that all the players share need not exist. With two players of one type, $lambda = 1$,
$A = 18$, $a = 3$ and $h = 2$, the best response to $c = 5$ is 6, and the best response to 6 is 5.
The players then have an equilibrium only by differing. Giving each rival its own $eta$, as (21)
allows, changed little. #evidence("like_rivals")

== Table 2

The data are random, so we compare the table with #given.replications runs. It is
#fixed(table2.early, 1) units from our mean in its first half, on average, and #fixed(table2.late, 1)
in its second. The whole game's levels are #fixed(table2.equilibrium_lower, 1) units lower than
Algorithm 1's. Of #readings.count readings of the text, singly and in mixes, the closest is
#fixed(readings.best, 1) units from the table, against #fixed(readings.ours, 1) for ours.

#let rows = csv("results/table2.csv", row-type: dictionary)
#figure(
  numbering: none,
  caption: caption("Table 2", "06")[The published levels, our mean, and the middle 95% of our runs.],
  stack(spacing: 6pt, ..rows.chunks(14).map(half => table(
    columns: (auto,) + (1fr,) * 14,
    align: (left,) + (center,) * 14,
    inset: (x: 1pt, y: 3pt),
    [Month], ..half.map(row => row.month),
    [Paper], ..half.map(row => row.paper),
    [Ours], ..half.map(row => fixed(float(row.reproduced), 1)),
    [Range], ..half.map(row => row.low + "–" + row.high),
  ))),
)

#let fair = readings.fairer.values()
#let (plain, bent) = readings.by_chance.values()
*Its shape.* The table's correlation with the smoothed minor cost is
#fixed(readings.correlation.at("by month"), 2) over its own months, and
#fixed(readings.correlation.at("by week"), 2) over weeks 13 to 40 (Figure A). Without the last five
columns those are #fixed(fair.at(1).at("by month"), 2) and #fixed(fair.at(1).at("by week"), 2), and the
best window of months reaches #fixed(fair.at(2).at("by month"), 2). We found the clue by eye, so
we gave a search of #readings.windows windows to two kinds of decoy table. Decoys made of the table's
own steps, shuffled, are fitted as well in #fixed(plain.at("shuffled steps (%)"), 0)% of cases, since
any two rising curves correlate. With the trend taken out, a test that we added on seeing this, the
table's fit is still #fixed(bent.at("Table 2's fit"), 2), and #fixed(bent.at("shuffled steps (%)"), 1)%
of those decoys match it. Of decoys with the table's values and spectrum,
#fixed(bent.at("shifted waves (%)"), 1)% do.

*Its height.* Taking only the forecast's costs by week gives levels that are too low. We tried
#readings.ways ways to index the regression as well (Table A). The natural one, with the same slip in
the regression, misses the last five months, and the search fits
#fixed(readings.level_by_chance.at("one slip"), 0)% of decoys as closely, or up to
#fixed(readings.with_earlier_tries.at("one slip"), 0)% if some 400 earlier tries are counted. The closest one also fits only
once, on smoothed costs, and varies far more than the paper says of its Figure 8. So we have found a
series with the table's shape, and have not explained its height. All this is inference, and our default follows the text.

#numbers(
  "Table A", "08",
  [Three guesses against Table 2, in units. The spread is half the width of the middle 95% of runs.],
  ([], [Correlation], [Too high by], [Distance, first half], [Distance, second half], [Spread]),
  ..readings.outcomes.pairs().map(((name, row)) => (
    name, fixed(row.correlation, 2), ..row.values().slice(1).map(value => fixed(value, 1)),
  )),
)

== The figures

#picture("fig5_demand_forecast", "Figure 5", "01", width: 84%)[
  Mean weekly demand in each month, and the forecast made for it a month before. The forecast
  follows late, because the smoothed costs lag.
]

#picture("fig6_expected_cost", "Figure 6", "06")[
  The expected cost against $c$ for every $eta$ (left), and against $eta$ for three levels (right).
  The worst $eta$ is at an end of the set.
]

#picture("fig7_inventory", "Figure 7", "07")[
  The items simulated together, with monthly levels. Every opportunity is another item's real order.
  #evidence("fig7")
]

#picture("fig8_confidence", "Figure 8", "07", width: 72%)[
  The level $c$ from run to run. #evidence("fig8")
]

= Corrected statements

Write $theta = lambda slash (lambda + mu)$ for the chance that a customer comes before the next
opportunity. Let $f(c) = (lambda a + sum_(y=c+1)^S G(y)) slash (S - c)$ be the cost (24) of an item
that could always join on reaching $c$. Notebooks 02, 04 and 05 give the proofs at greater length.

#statement[Lemma 1, corrected][
  A cycle's mean length, and its chance of ending in a forced order, are as printed. Its mean stock
  cost is
  $ I(S) = 1 / (lambda + mu) sum_(x=0)^(c-s-1) theta^x G(c - x) + 1 / lambda sum_(y=c+1)^S G(y). $
]
#proof[
  For $s < y <= c$, the recursion (58) is $I(y) = G(y) slash (lambda + mu) + theta I(y - 1)$, with
  $I(s) = 0$. Unrolled from $c$, it gives the first sum. Each level above $c$ adds
  $G(y) slash lambda$, by (61).
]

The paper prints $G(S - x)$, but its own (29) has the right form. So Lemma 2 holds:
$g(c + 1) = omega f(c + 1) + (1 - omega) g(c)$, where the weight $omega$ of (23) lies between 0 and 1
and falls as $c$ grows. Lemma 3 follows.

== One minimum in $c$

Lemma 4 says that $g$ is convex in $c$. Its proof shows that at a stationary point, and concludes it
everywhere. But at $lambda = 9$, $A = 186$, $a = 1$, $h = 3$ and $mu = 2$, a second difference is
#fixed(convexity.bend, 3) in exact arithmetic. Theorem 2, the same for $EE[g]$, inherits the fault.
What the search for $c$ needs is weaker, and true.

#statement[Proposition 1][
  For a fixed $mu > 0$, once $g$ has stopped falling with $c$, it rises at every later step.
]
#proof[
  $f(c) = lambda a slash (S - c) + h (S + c + 1) slash 2$ increases. If $g(c + 1) >= g(c)$, Lemma 2
  gives $g(c + 1) <= f(c + 1) < f(c + 2)$, and then $g(c + 2) > g(c + 1)$.
]

The paper's Appendix allows any quasi-convex $G$, one that falls and then rises. Propositions 1
and 3 extend to those if $A >= a$. We shall count sign changes by _Descartes' rule_: on the positive
numbers, a polynomial or power series changes sign no more often than its coefficients do.

#statement[Proposition 2][
  Let $mu$ have any distribution that does not depend on $c$, as when the rivals are fixed. Once
  $EE[g]$ has stopped falling with $c$, it never falls again.
]
#proof[
  If $A < a$, every curve only rises. Otherwise write $Delta g(c) = g(c + 1) - g(c) = omega(c) u(c)$,
  with $u(c) = f(c + 1) - g(c)$. As $f$ is convex and $omega$ falls, induction from $c = s$ gives
  $Delta g(c) <= Delta f(c + 1)$, so $u$ never falls. Hence $Delta g(c + 1) >= R(theta) Delta g(c)$,
  where $R = omega(c + 1) slash omega(c)$ falls as $theta$ grows. Now $Delta g(c)$ has the sign of a
  polynomial in $theta$ whose coefficients are positive, except perhaps the last. So it changes sign
  at most once, from $+$ to $-$, at some $theta_0$. Then $(R(theta) - R(theta_0)) Delta g(c) >= 0$,
  and $EE Delta g(c + 1) >= R(theta_0) EE Delta g(c)$.
]

== The worst $eta$

Lemma 5 says that $EE[g]$ is concave near an $eta > 0$ that maximises it. That is true, since $EE[g]$
is a power series in $eta$, although the proof drops a variance. But with the full sum we never
found such a point, so the lemma does no work. Say that a function has an _interior maximum_ if it rises and later falls.

#statement[Proposition 3][$g$ has no interior maximum in $mu$.]
#proof[
  By (29), $g$ is the mean of $f(c), G(c), dots, G(s + 2), G(s + 1) + lambda (A - a)$ with the weights
  $S - c, theta, dots, theta^(c-s)$. That list falls until its last entry. So for any height $z$,
  $g - z$ has the sign of a polynomial in $theta$ whose coefficients go at most $+, -, +$, and it
  cannot go $-, +, -$.
]

#statement[Proposition 4][
  Let $H(L)$ be the expected cost given that the rivals' rates add up to $L$. If $H$ has no interior
  maximum, then $EE[g]$ has none in $eta$.
]
#proof[
  With $m$ rivals, $EE[g] - z = e^(-m eta) sum_L (H(L) - z) (m eta)^L slash L!$. Apply Descartes' rule.
]

With two items $mu$ increases with $L$, so the worst $eta$ is always at an end of its range. For more
items that remains a conjecture (Table B). The paper does not say which rates (22) runs over. If it
takes only 4 to 17, then probability is lost near both ends, and the curves do have a concave top.
That could explain its account of Figure 6, but it is only our guess.

#statement[Proposition 5][
  Let the rivals be fixed, and let $EE[g]$ have no interior maximum on all $eta > 0$. Then the best
  level against the least $eta$ of the set solves (20), and min-max equals max-min.
]
#proof[
  If that level is $s$, its cost does not depend on $eta$. Otherwise $EE[omega u] <= 0$ at the level
  below. As $theta$ grows, $u$ changes sign at most once, from $+$ to $-$, and
  $(1 - omega) slash omega$ grows. (At $theta = 1$, where $omega = 0$, we have $u <= 0$, or else $u$ would
  be positive everywhere.) So $EE[(1 - omega) u] <= 0$, which says that $EE[g(c)] >= f(c)$.
  As $eta$ grows the cost tends to $f(c)$, so with no interior maximum it is never higher than at first.
]

With the corrected Lemma 1, that supports Remark 1 and Algorithm 1 as the paper states them. Their conclusions can fail on a wide
set of $eta$ when the rivals follow, but that is our reading and no fault of the paper.

#numbers(
  "Table B", "04 and 05", [Searches for exceptions.],
  ([We looked for], [Cases], [Found]),
  ([a cost that is not convex in $c$, on Table 1], convexity.table1, convexity.table1 - convexity.convex.at(0)),
  ([the same, on random items, many with a very low $a slash A$], convexity.items, convexity.items - convexity.convex.at(1)),
  ..convexity.second_minimum.pairs().map(((name, count)) => (
    [a second local minimum of $EE[g]$ in random games: #name], convexity.curves, count,
  )),
  ..("Table 1", "random games").zip(concavity.search).map(((name, row)) => (
    [an interior maximum of $H$, at the levels of #name], row.at(1), row.at(2),
  )),
  ..(1, 0).map(column => (
    [a month in which min-max is not max-min, $eta$ from 1 to 20: rivals #("follow", "fixed").at(column)],
    39, 39 - concavity.saddles.at("η from 1 to 20").at(column),
  )),
)

= Beyond the paper

== The true system

We solved the joint Markov chain of #truth.items items exactly. By value iteration we found the best
of all the rules that order when an item reaches its $s$, and only then. Some such rule never orders
above $s + 1 + lambda A slash h$, since one unit more would cost more to hold than the one order that
it could save (Proposition 6, notebook 09).

#numbers(
  "Table C", "09 and 10",
  [
    The true cost, in per cent above the optimum. Every method knows the true parameters. The unlike
    items are #better.systems random systems of two or three. _Always join_ has the paper's $S$ and $c = S - 1$. The _decomposition_ optimises each item against consistent Poisson rates, and
    _coordinate_ is our local search from there.
  ],
  ([], [Base case], [Table 1, mean], [Table 1, worst], [Unlike, mean], [Unlike, worst]),
  ..truth.base.keys().map(name => (
    name,
    ..(truth.base, truth.mean, truth.worst, better.mean, better.worst).map(
      column => fixed(column.at(name), 2),
    ),
  )),
)

The true cost is flat at a high $c$, which is why always joining does so well with like items. It beats
Algorithm 1 in #truth.always_join_wins of 39 months, but loses narrowly in #truth.wide_wins if $eta$ runs from 1 to 20. Algorithm
1 gets near that flat part despite (7), because its worst case plans for slow rivals. So it depends on
our set of $eta$: the base case is #fixed(truth.narrow, 1)% above the optimum with 8 to 12, and
#fixed(truth.wide, 1)% with 1 to 20. Stock below $s$, which no policy changes, is
#fixed(100 * truth.reserve, 0)% of the cost on Table 1, and Algorithm 1's excess is
#fixed(truth.changeable.at("Algorithm 1"), 1)% of the rest. Forecasting adds
(#within(truth.forecast_loss.at(0), truth.forecast_error.at(0), 2))% more. In one system of fifty unlike
items, Algorithm 1 is #fixed(better.fifty.at("Algorithm 1"), 0)% above _coordinate_, and ordering alone
only #fixed(better.fifty.independent, 0)%.

== When choosing $c$ pays

With the paper's $S$ for all, and our set of $eta$, Algorithm 1 beats both always and never joining in
#pays.paper_S.wins.at("Algorithm 1") of #pays.shops systems (Figure B). With the narrow and
the wide set it wins #pays.wins_by_set.values().map(str).join(" and "), and if the two rules may tune $S$,
#pays.tuned_S.wins.at("Algorithm 1"). The formula $c = s + (1 - sqrt(a slash A))(S - s)$, the best of five
tried there, beats both rules in #pays.square_root.rule_wins. On #pays.rule.shops fresh systems it costs
#fixed(pays.fresh_square_root.mean, 1)% more than Algorithm 1 on average. A rule of thumb from the map is to join always if
$a slash A$ times the ratio of the fastest to the slowest demand is at most #pays.rule.cut_off, and
otherwise to use Algorithm 1. It loses
#fixed(pays.rule.at("rule of thumb").mean_loss, 2)% on those systems, and Algorithm 1 alone
#fixed(pays.rule.at("Algorithm 1").mean_loss, 2)%.

#picture("fig_when_c_pays", "Figure B", "16", width: 77%)[
  The cheapest of three ways to set $c$, with our set of $eta$. The paper's example is near four like
  items at 18.8%.
]

#let span(range) = [#fixed(range.min, 1)% to #fixed(range.max, 1)%]
#let rivals = pays.against_can_order
We also tuned the standard rivals on #rivals.cases cases of 4 to 50 items, with lead times and
backorders. Against the can-order policy of _coordinate_, the periodic rule's cost differs by
#span(rivals.periodic), and the quantity rule's by #span(rivals.quantity). Can-order loses where many
items join cheaply. A _pooled trigger_, which orders when the items' gains together outweigh the shared
cost, differs from the best of those three by #span(pays.pooled_against_best_other), with standard
errors up to #fixed(pays.largest_gap_error, 2). We chose its form on those same cases.

== A repaired model

Real opportunities are not Poisson, whatever the rate, since just after an order the next is far off.
Allowing for that replaces one term of Lemma 1, the time
$theta^x slash (lambda + mu)$ spent at level $c - x$. The only approximation left is that the items'
levels are independent just after an order. Schultz and Johansen (1999) are said to have a model of
this kind, so it may well be known; we could not consult their paper.

#numbers(
  "Table D", "13",
  [
    The error in the total cost, in per cent, at random policies in #repaired.random_systems systems of
    two to four items, and at Algorithm 1's own policies.
  ],
  ([Model of the opportunities], [Random, mean], [Random, worst], [Algorithm 1, mean], [Algorithm 1, worst]),
  ..repaired.mean_error.keys().map(name => (
    name,
    ..("mean_error", "worst_error", "mean_error_at_algorithm1", "worst_error_at_algorithm1").map(
      key => fixed(repaired.at(key).at(name), 2),
    ),
  )),
)

The model has a weak spot. For two like items with $c$ just above $s$ it is too low by
#fixed(repaired.limit.at("160"), 1)% at $S - s = 160$, and by more if only forced orders cost anything.

Equation (7) is not where most of the paper's loss arises. On the unlike items of Table C, Algorithm 1
loses #repaired.loss.pairs().map(((name, loss)) => [#fixed(loss, 1) points to #name]).join(", ", last: " and ").
Such a split depends on the order of the steps, and on the costs: for the pairs among them, with a
quarter of the holding cost, the second and third are #fixed(repaired.loss_with_cheap_stock.at("the S of (9)"), 1) and
#fixed(repaired.loss_with_cheap_stock.at("selfish play"), 1). In Table C's systems a $c$ halfway between $s$ and $S$ does as well as
the game, at #fixed(repaired.halfway.mean, 1)% above the optimum. With the repaired term, and each item moving $S$ as well as $c$ to lower the _total_ cost, it is
#fixed(repaired.three_changes.mean, 2)% above the optimum on average and
#fixed(repaired.three_changes.max, 2)% at worst. But always joining, with each $S$ tuned and no game at
all, comes within #fixed(repaired.always_joining_tuned.mean, 1)% on average, and
#fixed(repaired.always_joining_tuned.max, 1)% at worst.

== The paper's closing question

Could the theory of strategic complements minimise all the items' costs at once? It needs each best
$c$ never to fall as the rivals' rise. Under (7), with known rates, we prove that the best $c$ moves
the other way, which for two items is mended by reversing one scale, and that a pure equilibrium always
exists. With uncertain rates it need not. In the true system both best responses have the right shape in #selfish.both_nondecreasing of
#selfish.systems random pairs, though an exact example has no pure equilibrium. So the theory often
gives an equilibrium, but an equilibrium is not the least total cost.

At our holding costs the loss is small. Two managers who choose $c$, as in the paper, pay
(#within(selfish.true_c.selfish.mean, selfish.true_c.selfish.error, 2))% more than if they cooperated,
and (#within(selfish.true_S.selfish.mean, selfish.true_S.selfish.error, 2))% if they choose $S$ too. We
picked a refund of a fifth of $A - a$ to the item that forces an order, and tried it on
#selfish.fresh.systems fresh pairs. It cut the second loss from
#fixed(selfish.fresh.true_S.selfish.mean, 2)% to #fixed(selfish.fresh.true_S.reward.mean, 2)%. Notebook 14
has the proofs and the tables.

== Thirteen published problems

Ata, van Eekelen and Zhong [2] give 43 problems, of which we ran the 13 with Poisson demand. These have
no minor costs, so $c = S - 1$, and they test the policy's form rather than the choice of $c$. Their
can-order policy is #fixed(published.their_can_order.mean, 0)% above their best rule, usually a
neural network, on average. Nearly all of that is tuning, since ours is #fixed(published.can_order.mean, 1)%
above. A pooled trigger is (#within(-published.pooled.mean, published.pooled.error, 2))% below their
best on average, and #fixed(published.pooled_saving.better_of_two.mean, 2)% below the better of our tuned
can-order and quantity rules (notebook 15). Their method is general, while ours was made for these
problems.

== Real demand

Our planner sets the levels for a _fill rate_, the share of demand met from stock, and forecasts by
weekday and season where it has dates. We backtested it, with assumed costs, on #real.periods
periods of #real.items grocery items [3], and on #real.yaz.periods days of #real.yaz.items
ingredients at a restaurant [4]. Sharing deliveries saves much. But at these costs one comes in nearly
every period, so the plan sets $c = s$, and these histories do not test the can-order level. A fixed
schedule was cheaper on the groceries, though its safety stock was matched afterwards, whereas our plan
must name a fill rate in advance. On the restaurant it delivers that within one point in
#real.yaz.within_a_point of 9 cases.

#let saved(own, key) = within(own.at(key), own.at(key + "_error"), 1)
#numbers(
  "Table E", "11",
  [
    Our plan's saving at the same delivered fill rate, in per cent, with twice its standard error. Each
    rival is tuned for the prices that it pays.
  ],
  ([Against], [Grocery], [Restaurant]),
  ([independent orders, each with its own delivery], saved(real, "apart"), saved(real.yaz, "apart")),
  ([independent orders that share a period's delivery], saved(real, "sharing"), saved(real.yaz, "sharing")),
  ([a fixed schedule from a plain mean, by weekday if dated], saved(real, "schedule"), saved(real.yaz, "schedule")),
  ([our plan without the calendar], [no dates], saved(real.yaz, "calendar")),
)

= Questions for the authors

Five answers would settle what is open.

+ Which values of $eta$ made up the set in Section 5, and over which rates did the sum (22) run?
+ Did the program look up the weekly costs by the month's number, in the forecast or in the regression?
+ Was the regression fitted anew each month, and with a constant? Was its forecast rounded?
+ Which can-order level did the rivals have in (7), and which form of Lemma 1 was coded?
+ Is Table 2 one run or a mean, and how much noise did the set-up costs have?

= Limits

- Propositions 4 and 5 are for rivals who share one $S$, $c$ and $s$. In the whole game we try every
  $eta$, and the search for an equilibrium may miss one that exists.
- The optimum's solver cuts stock below the proved bound, at a level that no best order reaches.
  That is a check, not a proof.
- The yardsticks for (7), Figure 8 and Table 2 are ours. The evidence is given so that readers can
  apply their own.
- The grocery data cover one year of one category, and one of their distributors calls them
  simulated. We could not settle that.

The paper's idea of joining a learning layer to a robust choice of $c$ survives all of this. We would welcome corrections from its authors.

#heading(numbering: none)[References]

#[
  #set text(size: 9pt)
  #set enum(numbering: "[1]")
  + S. Ramirez, L. H. van Brandenburg and D. Bauso. Coordinated replenishment game and learning under
    time dependency and uncertainty of the parameters. _Dynamic Games and Applications_, 2022.
    #link("https://doi.org/10.1007/s13235-022-00441-3")[doi:10.1007/s13235-022-00441-3]. CC BY 4.0.
  + B. Ata, W. J. E. C. van Eekelen and Y. Zhong. A computational method for solving the stochastic
    joint replenishment problem in high dimensions. arXiv:2511.11830. We read the instances and
    costs in the authors' repository, `wvaneeke/DeepSJRP`.
  + 84.51°. _The Complete Journey_, as packaged for R by B. Boehmke and S. Mortimer. CC0.
  + A. Philippi and the ddop developers. The YAZ data, in the Python package `ddop` 0.7.6. BSD
    3-Clause licence. For both data sets, see `notebooks/data/README.md`.
  + J. L. Balintfy. _Management Science_ 10(2), 1964. This and the next three are cited from [1].
  + E. A. Silver. _International Journal of Production Research_ 12(6), 1974.
  + A. Federgruen, H. Groenevelt and H. C. Tijms. _Management Science_ 30(3), 1984.
  + Y.-S. Zheng. _Operations Research_ 42(4), 1994.
  + S. Viswanathan. _Management Science_ 43, 1997. Not opened, nor were the next two.
  + C. Nielsen and C. Larsen. _European Journal of Operational Research_ 163(3), 2005.
  + Atkins and Iyogun, 1988.
]

#heading(numbering: none)[Appendix: all the verdicts]

Each statement is judged as the paper states it, and one with a true half and a false half counts as
two. _Holds-corrected_ means true once a slip is mended. The basis keeps apart what is _proved_, what a
_counterexample_ refutes, what a search has _not refuted_, and what was _computed_ or _measured_. The
last column is the notebook with the evidence, and notebook 12 gives each claim's hypotheses and tolerance.

#show table: set text(size: 8pt)
#let doubtful(each) = each.place.contains("text we worked from")
#let remark(each) = each.at("caveat", default: each.nearest)
#let part(title, test) = (
  table.cell(colspan: 5, emph(title)),
  ..claims.filter(test).map(each => (
    each.name, each.claim, [*#each.verdict* (#each.basis)], remark(each), notebook(each),
  )).flatten(),
)
#table(
  columns: (0.75fr, 1.6fr, 0.7fr, 1.7fr, auto),
  inset: 2.2pt,
  table.header([Claim], [What it says], [Verdict], [What to know], [No.]),
  ..part([The paper's results], each => each.kind == "result"),
  ..part([Equations, and remarks in the text], each => each.kind == "step" and not doubtful(each)),
  ..part(
    [Slips that appear only once, and may belong to the conversion that we read],
    each => each.kind == "step" and doubtful(each),
  ),
  ..part([Our own questions, which the paper does not ask], each => each.kind == "ours"),
)

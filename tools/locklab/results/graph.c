// SPDX-License-Identifier: GPL-2.0
/* A weak execution as herd7 draws it: a column for each thread, and arrows for the relations. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <linux/kernel.h>

#include "results/text.h"
#include "results/traces.h"

#define BOX_WIDTH 290
#define BOX_HEIGHT 40
#define COLUMN (BOX_WIDTH + 150)
#define ROW (BOX_HEIGHT + 36)
#define MARGIN 70
#define LONGEST_TEXT 38
#define ARROW 10

static const char legend[] =
	"<figcaption>The execution as a graph. po is program order, rf leads from a write\n"
	"to a read of it, co to the write that replaces it, and fr from a read to a write that\n"
	"it has missed. The thick arrows are the cycle that no interleaving can have; nothing\n"
	"orders the dashed ones.</figcaption>\n";

struct spot {
	double x;
	double y;
};

/* @at is the middle of its box. */
struct node {
	bool drawn;
	size_t lane;
	int row;
	struct spot at;
};

struct graph {
	FILE *file;
	const json_t *trace;
	const json_t *steps;
	const json_t *edges;
	struct node *node;
	size_t nodes;
	int columns;
	int rows;
};

static bool is_event(const json_t *step)
{
	return (*text_of(step, "order") || !strcmp(text_of(step, "action"), "fence")) &&
	       strcmp(text_of(step, "importance"), "unimportant");
}

static void place_nodes(struct graph *g)
{
	const json_t *item;
	size_t i;

	json_array_foreach(g->edges, i, item) {
		g->node[min(index_of(item, "from"), g->nodes)].drawn = true;
		g->node[min(index_of(item, "to"), g->nodes)].drawn = true;
	}
	g->node[g->nodes].drawn = false;
	json_array_foreach(g->steps, i, item) {
		g->node[i].lane = index_of(item, "lane");
		g->node[i].drawn = (g->node[i].drawn || is_event(item)) &&
				   g->node[i].lane <
					   json_array_size(json_object_get(g->trace, "lanes"));
	}
	json_array_foreach(json_object_get(g->trace, "lanes"), i, item) {
		int row = 0;

		for (struct node *node = g->node; node < g->node + g->nodes; node++) {
			if (!node->drawn || node->lane != i)
				continue;
			node->at = (struct spot){ MARGIN + BOX_WIDTH / 2 + g->columns * COLUMN,
						  MARGIN + row * ROW };
			node->row = row++;
		}
		g->columns += !!row;
		g->rows = max(g->rows, row);
	}
}

/* A curve from @from to @to that is drawn towards @via, with its head and its name. */
static void write_arrow(FILE *file, struct spot from, struct spot via, struct spot to,
			const char *name)
{
	double angle = atan2(to.y - via.y, to.x - via.x), dx = ARROW * cos(angle),
	       dy = ARROW * sin(angle);

	fprintf(file, "<path d=\"M%.0f %.0fQ%.0f %.0f %.0f %.0f\"/>", from.x, from.y, via.x, via.y,
		to.x - dx / 2, to.y - dy / 2);
	fprintf(file, "<polygon points=\"%.0f,%.0f %.0f,%.0f %.0f,%.0f\"/>", to.x, to.y,
		to.x - dx - dy / 2, to.y - dy + dx / 2, to.x - dx + dy / 2, to.y - dy - dx / 2);
	/* A third of the way along, so that two which cross keep their names apart. */
	fprintf(file, "<text x=\"%.0f\" y=\"%.0f\">",
		(4 * from.x + 4 * via.x + to.x) / 9 + (from.x == via.x ? 18 : 0),
		(4 * from.y + 4 * via.y + to.y) / 9 + 4);
	markup(file, "%s</text></g>\n", name);
}

/* Within a thread it goes straight down, or round the boxes in between. */
static void write_edge(FILE *file, const struct node *a, const struct node *b, const char *name)
{
	double side = b->at.x > a->at.x ? 1 : -1;
	struct spot from = a->at, to = b->at, via;

	if (a->lane == b->lane && b->row == a->row + 1) {
		from.y += BOX_HEIGHT / 2;
		to.y -= BOX_HEIGHT / 2;
	} else if (a->lane == b->lane) {
		side = a->at.x < COLUMN ? -1 : 1;
		from.x += side * BOX_WIDTH / 2;
		to.x = from.x;
	} else {
		from = (struct spot){ from.x + side * BOX_WIDTH / 2,
				      from.y + side * BOX_HEIGHT / 5 };
		to = (struct spot){ to.x - side * BOX_WIDTH / 2, to.y + side * BOX_HEIGHT / 5 };
	}
	via = (struct spot){ (from.x + to.x) / 2, (from.y + to.y) / 2 };
	if (from.x == to.x && from.x != a->at.x)
		via.x += side * 1.5 * MARGIN;
	write_arrow(file, from, via, to, name);
}

static bool has_edge(const struct graph *g, size_t from, size_t to)
{
	const json_t *edge;
	size_t i;

	json_array_foreach(g->edges, i, edge)
		if (index_of(edge, "from") == from && index_of(edge, "to") == to)
			return true;
	return false;
}

static void write_edges(const struct graph *g)
{
	const json_t *edge;
	size_t i;

	for (i = 0; i < g->nodes; i++) {
		size_t next = i + 1;

		while (next < g->nodes &&
		       (!g->node[next].drawn || g->node[next].lane != g->node[i].lane))
			next++;
		if (!g->node[i].drawn || next == g->nodes || has_edge(g, i, next))
			continue;
		fputs("<g class=\"edge\" data-relation=\"po\">", g->file);
		write_edge(g->file, &g->node[i], &g->node[next], "po");
	}
	json_array_foreach(g->edges, i, edge) {
		const struct node *from = &g->node[min(index_of(edge, "from"), g->nodes)];
		const struct node *to = &g->node[min(index_of(edge, "to"), g->nodes)];

		if (!from->drawn || !to->drawn)
			continue;
		markup(g->file, "<g class=\"edge%s%s\" data-relation=\"%s\">",
		       json_is_true(json_object_get(edge, "in_cycle")) ? " critical" : "",
		       json_is_true(json_object_get(edge, "unordered")) ? " unordered" : "",
		       text_of(edge, "relation"));
		write_edge(g->file, from, to, text_of(edge, "relation"));
	}
}

static void write_label(FILE *file, double x, double y, const char *class, char *text)
{
	char *part = shorten(text, LONGEST_TEXT);

	fprintf(file, "<text x=\"%.0f\" y=\"%.0f\" class=\"%s\">", x, y, class);
	markup(file, "%s</text>", part);
	free(part);
	free(text);
}

static void write_node(const struct graph *g, size_t i)
{
	const json_t *step = json_array_get(g->steps, i);
	const struct node *node = &g->node[i];
	const char *order = text_of(step, "order"), *name = text_of(step, "file");

	if (!node->row)
		write_label(g->file, node->at.x, MARGIN / 2, "lane",
			    xstrdup(name_of_lane(g->trace, node->lane)));
	markup(g->file, "<g class=\"event\" data-step=\"%s\"><title>%s</title>", as_count(i).text,
	       text_of(step, "text"));
	fprintf(g->file, "<rect x=\"%.0f\" y=\"%.0f\" width=\"%d\" height=\"%d\" rx=\"4\"/>",
		node->at.x - BOX_WIDTH / 2, node->at.y - BOX_HEIGHT / 2, BOX_WIDTH, BOX_HEIGHT);
	write_label(g->file, node->at.x, node->at.y - 3, "what", xstrdup(text_of(step, "text")));
	write_label(g->file, node->at.x, node->at.y + 13, "where",
		    xasprintf(*name ? "step %zu%s%s, %s:%zu" : "step %zu%s%s", i + 1,
			      *order ? ", " : "", order, name, index_of(step, "line")));
	fputs("</g>\n", g->file);
}

void write_graph(FILE *file, const json_t *trace)
{
	struct graph g = { file, trace, json_object_get(trace, "steps"),
			   json_object_get(trace, "edges") };

	if (!json_array_size(g.edges))
		return;
	g.nodes = json_array_size(g.steps);
	g.node = xcalloc(g.nodes + 1, sizeof(*g.node));
	place_nodes(&g);
	fprintf(file,
		"<figure class=\"graph\"><div class=\"scroll\"><svg width=\"%d\" height=\"%d\">\n",
		2 * MARGIN + BOX_WIDTH + max(g.columns - 1, 0) * COLUMN,
		MARGIN + g.rows * ROW - BOX_HEIGHT);
	write_edges(&g);
	for (size_t i = 0; i < g.nodes; i++)
		if (g.node[i].drawn)
			write_node(&g, i);
	fprintf(file, "</svg></div>\n%s</figure>\n", legend);
	free(g.node);
}

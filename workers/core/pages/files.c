// The files of a node: an item's in one bundle, each with the files derived from it, or a logo.
#include "core/pages/pages.h"

#include "hal/reply.h"
#include "runtime/request.h"
#include "runtime/sql.h"

#define IN_BUNDLE(position)                                                                                         \
    "select filed.bitstream_id as id, " position                                                                    \
    " as position "                                                                                                 \
    "from @bundles($1::uuid, $2) held join bundle b on b.uuid = held.bundle_id"                                     \
    "     join bundle2bitstream filed on filed.bundle_id = b.uuid join bitstream f on f.uuid = filed.bitstream_id " \
    "where f.deleted is not true and @may(READ, bundle, b.uuid)"

static const carrel_search_t in_order = {.sql = IN_BUNDLE("row(b.uuid, filed.bitstream_order)"),
                                         .ordered = true};
static const carrel_search_t primary_first = {
    .sql = IN_BUNDLE("row(b.primary_bitstream_id is distinct from f.uuid, b.uuid, filed.bitstream_order)"),
    .ordered = true,
    .single = true};

// DSpace names a derived file like its source, with one more extension.
static const char associated_sql[] =
    "with derived as materialized ("
    "    select filed.bitstream_id as id, bundle_name, filed.bitstream_order as position,"
    "           regexp_replace(@value(filed.bitstream_id, dc.title), '\\.[^.]+$', '') as source_name"
    "    from unnest($2::text[]) bundle_name, lateral @bundles($1::uuid, bundle_name) held"
    "         join bundle2bitstream filed using (bundle_id)"
    "    where @may(READ, bundle, held.bundle_id))"
    "select source.id, derived.id, bundle_name "
    "from (select file as id, @value(file, dc.title) as name from unnest($3::uuid[]) file offset 0) source"
    "     join derived on source_name = source.name and derived.id <> source.id "
    "where @may(READ, bitstream, derived.id) or @lists_file(derived.id) order by 1, 3, position";

static texts_t associated_bundles(carrel_request_t *request) {
    texts_t names = {0};
    size_t given = 0;
    for (const char *value; (value = carrel_request_parameter_at(request, "associated-bundles", given));
         given++) {
        texts_t more = text_split(request->arena, value, ",");
        for (size_t i = 0; i < more.count; i++)
            *ARRAY_PUSH(request->arena, names) = more.at[i];
    }
    if (!given)
        *ARRAY_PUSH(request->arena, names) = "THUMBNAIL";
    return names;
}

static void link_associated(carrel_request_t *request, const carrel_object_t *item, const nodes_t *files) {
    arena_t *arena = request->arena;
    texts_t bundles = associated_bundles(request);
    texts_t ids = {0};
    map_t by_id = {0};
    for (size_t i = 0; i < files->count; i++)
        map_put(&by_id, arena, *ARRAY_PUSH(arena, ids) = files->at[i]->object->id, files->at[i]);
    carrel_rows_t *rows = carrel_query(request, associated_sql,
                                       CARREL_VALUES(item->id, sql_array(arena, bundles.at, bundles.count),
                                                     sql_array(arena, ids.at, ids.count)));
    for (size_t row = 0, count = carrel_rows_count(rows); row < count;) {
        const char *source = carrel_rows_text(rows, row, 0);
        node_t *file = map_get(&by_id, source);
        carrel_json_t json = {.out = buffer_in(arena)};
        carrel_json_open_array(&json, "associated");
        for (; text_equal(carrel_rows_text(rows, row, 0), source); row++) {
            carrel_json_open(&json, NULL);
            carrel_json_text(
                &json, "href",
                arena_format(arena, "%s/%s", file->object->kind->url, carrel_rows_text(rows, row, 1)));
            carrel_json_text(&json, "name", carrel_rows_text(rows, row, 2));
            carrel_json_close(&json);
        }
        carrel_json_close_array(&json);
        file->more_links = buffer_text(json.out);
    }
}

static carrel_selection_t *select_files(carrel_request_t *request, const carrel_object_t *node,
                                        const char *bundle, int64_t number) {
    page_t page = page_parse(request->arena, &request->parameters);
    if (number > 0)
        page.size = number < LARGEST_PAGE_SIZE ? (size_t)number : LARGEST_PAGE_SIZE;
    if (!node_is(node, "item")) {
        carrel_selection_t *selection = selection_new(request, "bitstream", page);
        const carrel_object_t *logo = objects_get(request, "bitstream", carrel_object_column(node, "_logo"));
        if (object_is_visible(logo))
            carrel_selection_offer(selection, NULL, logo->id);
        return selection;
    }
    if (number == 0) // one more than an answer may hold, so that too many are refused and not cut off
        page = (page_t){.size = registry_of(request->runtime)->limits.objects + 1};
    carrel_selection_t *selection =
        selection_search(request, "bitstream", number == 1 ? &primary_first : &in_order, page,
                         CARREL_VALUES(node->id, bundle));
    if (number == 0)
        selection->page.size = selection->total ? selection->total : DEFAULT_PAGE_SIZE;
    return selection;
}

void pages_bitstreams(carrel_request_t *request) {
    const char *bundle = carrel_request_segment(request, "bundle");
    const char *given = carrel_request_segment(request, "num");
    int64_t number = -1; // as size= says
    const carrel_object_t *node = node_require(request, CARREL_READABLE);
    if (!node)
        return;
    if (!given && text_to_integer(bundle, &(int64_t){0})) {
        given = bundle;
        bundle = NULL;
    }
    if (given && (!text_to_integer(given, &number) || number < 0))
        carrel_fail(request, 400,
                    "The number of files must be 0 for all, 1 for the primary one, or a page's size");
    if (carrel_failed(request))
        return;
    const carrel_selection_t *selection = select_files(request, node, bundle ? bundle : "ORIGINAL", number);
    view_t *view = view_new(request);
    nodes_t files = view_add_selection(view, selection);
    if (files.count && node_is(node, "item"))
        link_associated(request, node, &files);
    reply_nodes(view, &files, selection, "bitstreams", NULL);
}

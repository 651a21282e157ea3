ListPage {
    objectName: "checks_page"
    title: Cab.checks.title
    rows: Cab.checks.rows
    empty: "No results yet"
}

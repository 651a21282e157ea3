ListPage {
    objectName: "alerts_page"
    title: "MESSAGES"
    rows: Cab.alerts
    empty: "No messages"
}

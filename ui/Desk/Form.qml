pragma ComponentBehavior: Bound
import QtQuick
import QtQuick.Controls.Basic as Basic
import QtQuick.Layouts
import Kit

// An editor's fields. A count as the model keeps the one that has the cursor.
ScrollList {
    id: form

    required property var fields
    property int labelWidth: 170

    model: 8 * Math.ceil(fields.length / 8)
    cacheBuffer: 2000
    Accessible.name: "Fields"

    delegate: RowLayout {
        id: row

        required property int index
        readonly property var field: form.fields[index] ?? null
        readonly property string name: "field_" + field?.key

        function enter(text: string): void {
            if (field && text !== field.text)
                Desk.work("enter", [field.key, text]);
        }

        width: form.rowWidth
        height: !field ? 0 : field.long ? 176 : 38
        visible: field !== null
        spacing: 6
        onFieldChanged: {
            line.text = field?.text ?? "";
            paragraphs.text = field?.long ? field.text : "";
            choice.model = field?.words ?? [];
            choice.currentIndex = field && !field.typed ? field.values.indexOf(field.text) : -1;
        }

        Words {
            Layout.preferredWidth: form.labelWidth
            text: row.field?.label ?? ""
            size: 12
            color: Theme.muted
            wraps: true
        }
        Field {
            id: line
            objectName: row.name
            Layout.fillWidth: true
            visible: Boolean(row.field?.typed && !row.field.long)
            maximumLength: 32767
            placeholderText: row.field?.hint ?? ""
            Accessible.name: row.field?.label ?? ""
            onEditingFinished: row.enter(text)
        }
        Basic.ScrollView {
            objectName: row.name + "_scroll"
            Layout.fillWidth: true
            Layout.preferredHeight: 170
            visible: Boolean(row.field?.long)
            Accessible.name: row.field?.label ?? ""

            Basic.TextArea {
                id: paragraphs
                objectName: row.name
                textFormat: TextEdit.PlainText
                wrapMode: TextEdit.Wrap
                color: Theme.text
                selectionColor: Theme.accent
                selectedTextColor: Theme.ink
                font.family: Theme.family
                font.pixelSize: 13
                Accessible.name: row.field?.label ?? ""
                onEditingFinished: row.enter(text)

                background: Panel {
                    color: Theme.background
                    border.color: paragraphs.activeFocus ? Theme.accent : Theme.highlight
                }
            }
        }
        Choice {
            id: choice
            objectName: row.name + (row.field?.typed ? "_pick" : "")
            Layout.fillWidth: !row.field?.typed
            Layout.preferredWidth: 190
            visible: count > 0
            displayText: row.field?.typed ? "Pick one" : currentText
            Accessible.name: row.field?.label ?? ""
            onActivated: index => {
                const value = row.field.values[index];
                Desk.settling();
                row.enter(value);
            }
        }
    }
}

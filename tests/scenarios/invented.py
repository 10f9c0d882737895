"""Invented warehouses, and their exports in the styles that real systems have.

Nothing here knows how `init` reasons: sizes, schemes and headers are drawn independently, so some
files are tiny, some are in languages that it does not know, and some cannot be decided at all.
"""

import csv
import datetime as dt
import io
import random
import string
import unicodedata
from dataclasses import dataclass
from typing import NamedTuple

import openpyxl

# By language: headers for order, SKU, quantity, location, zone, aisle, bay, level, timestamp, date,
# time of day, status, site and line number; then decoys; then the statuses, the cancelled one last.
LANGUAGES = {
    "en": (
        "Order No|order_id|SalesOrderNumber|Pick List ID|Shipment #|Customer Order Ref;"
        "SKU|Item Code|product_id|Part Number;Qty|Picked Qty|units|Quantity Ordered;"
        "Location|Bin|pick_location|From Loc|Slot ID|Storage Bin Code|location_name;"
        "Zone|Pick Zone|Area;Aisle|aisle_no|Row|Lane;Bay|Rack|Column|Section|Slot;Level|Shelf|Tier;"
        "Created|Release Time|task_created_at|datetime_picked|Order Timestamp;"
        "Date|Order Date|pick_date;Time|Order Time;Status|Line Status;Warehouse|Site|DC;"
        "Line|Position|Line No",
        "Customer;Destination Location;Expiry Date;Unit Price;Picker;Description;Location Type",
        "Picked;Shipped;Cancelled",
    ),
    "de": (
        "Auftrag|Auftragsnummer|Kommissionierauftrag|Lieferschein-Nr.;Artikel|Artikelnummer|"
        "Material;Menge|Stück|Entnahmemenge;Lagerplatz|Vonlagerplatz|Stellplatz|Lagerort;"
        "Zone|Lagerbereich;Gang|Gasse;Feld|Platz|Regal;Ebene|Etage;Erstellt am|Zeitstempel|"
        "Freigabezeitpunkt;Datum|Auftragsdatum;Uhrzeit|Zeit;Status;Lager|Werk;Position|Pos.",
        "Kunde;Nachlagerplatz;MHD;Preis;Benutzer;Bezeichnung;Platztyp",
        "erledigt;versendet;storniert",
    ),
    "fr": (
        "Commande|N° de commande|Bon de préparation;Article|Code article|Référence produit;"
        "Quantité|Qté préparée;Emplacement|Adresse de picking|Emplacement source;Zone|Secteur;"
        "Allée;Travée|Colonne;Niveau;Date de création|Horodatage;Date|Date de commande;Heure;"
        "Statut|État;Entrepôt;Ligne|N° ligne",
        "Client;Emplacement de destination;DLC;Prix unitaire;Préparateur;Désignation;Type",
        "Préparé;Expédié;Annulé",
    ),
    "es": (
        "Pedido|Nº Pedido|Número de orden|Albarán;Artículo|Código producto|SKU;Cantidad|Unidades;"
        "Ubicación|Ubicación origen;Zona;Pasillo|Calle;Módulo|Columna|Estantería;Nivel|Altura;"
        "Fecha de creación|Fecha y hora;Fecha|Fecha pedido;Hora;Estado;Almacén;Línea|Posición",
        "Cliente;Ubicación destino;Caducidad;Precio;Operario;Descripción;Tipo ubicación",
        "Preparado;Enviado;Cancelado",
    ),
    "pt": (
        "Pedido|Número do pedido|Encomenda;Produto|Código do item;Quantidade|Qtde;"
        "Endereço|Localização;Zona|Setor;Rua|Corredor;Prédio|Coluna;Nível|Andar;"
        "Data de criação|Data/Hora;Data|Data do pedido;Hora;Situação|Status;Armazém;Linha",
        "Cliente;Endereço destino;Validade;Preço;Separador;Descrição;Tipo de endereço",
        "Separado;Expedido;Cancelado",
    ),
    "it": (
        "Ordine|Numero ordine|Lista di prelievo;Articolo|Codice articolo;Quantità|Q.tà;"
        "Ubicazione|Locazione;Zona;Corsia;Campata|Colonna;Livello|Piano;Data creazione|Data e ora;"
        "Data|Data ordine;Ora;Stato;Magazzino;Riga",
        "Cliente;Ubicazione destinazione;Scadenza lotto;Prezzo;Operatore;Descrizione;Tipo",
        "Prelevato;Spedito;Annullato",
    ),
    "nl": (
        "Ordernummer|Order|Picklijst;Artikelnummer|Artikelcode;Aantal;Locatie|Picklocatie;Zone;"
        "Gang|Gangpad;Vak|Sectie;Niveau|Hoogte;Aangemaakt op|Tijdstip;Datum|Orderdatum;Tijd;"
        "Status;Magazijn;Regel",
        "Klant;Doellocatie;THT;Prijs;Medewerker;Omschrijving;Locatiesoort",
        "Gepickt;Verzonden;Geannuleerd",
    ),
    "sap": (
        "TANUM|WHO|Transfer Order Number;MATNR;VSOLM|NISTM;VLPLA|Source Storage Bin;VLTYP;Aisle;"
        "Stack;Level;CREATED_AT;BDATU;BZEIT;Status;LGNUM;TAPOS",
        "KUNNR;NLPLA;VFDAT;NETPR;BNAME;MAKTX;LETYP",
        "Confirmed;Open;Canceled",
    ),
    "odoo": (
        "Reference|Source Document|picking_id;Product;Done|Demand;From|Source Location|location_id;"
        "Zone;Corridor;Bay;Level;Creation Date|Date;Date;Time;Status|state;Warehouse;Sequence",
        "Contact;To;Expiration Date;Unit Price;Responsible;Description;Lot/Serial Number",
        "Done;Ready;Cancelled",
    ),
    "dynamics": (
        "Source No.|Whse. Document No.|Work ID;Item No.;Qty. (Base)|Work quantity;"
        "Bin Code|WMSLocationId;Zone Code;Aisle;Rack;Shelf;Work created date and time;"
        "Registering Date;Time;Work status;Location Code;Line No.",
        "Destination No.;To Bin Code;Expiration Date;Unit Cost;User ID;Description;Bin Type Code",
        "Closed;In process;Canceled",
    ),
    "pl": (
        "Zamówienie;Towar;Ilość;Lokalizacja;Zone;Alejka;Regał;Poziom;Utworzono;Dzień;Godzina;"
        "Status;Warehouse;Lp",
        "Klient;Cel;Ważność;Cena;Pracownik;Opis;Rodzaj",
        "Zebrane;Wysłane;Cancelled",
    ),
}
FIELDS = [
    "order",
    "sku",
    "qty",
    "location",
    "zone",
    "aisle",
    "bay",
    "level",
    "stamp",
    "date",
    "clock",
    "status",
    "site",
    "line",
]
ZONES = (["Ambient", "Chilled", "Frozen"], ["A", "B", "C"], ["Z1", "Z2", "Z3"], ["HR", "KT", "PK"])
DATES = ("%Y-%m-%d", "%Y-%m-%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%d-%b-%y", "%Y%m%d")


class Line(NamedTuple):
    order: str
    day: int
    aisle: tuple[int, int]
    """Its zone and its number there, from 0."""
    bay: int
    level: int


@dataclass
class Export:
    name: str
    content: bytes
    lines: list[Line]
    """The picks of the site that has most of the rows."""
    has_sides: bool
    rows: list[dict]
    """What the file holds, by header."""
    header: dict[str, str]
    """By field."""


def invent(seed):
    rng = random.Random(seed)
    language = rng.choices(list(LANGUAGES), [8, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1])[0]
    headers, decoys, statuses = (text.split(";") for text in LANGUAGES[language])
    header = {f: rng.choice(names.split("|")) for f, names in zip(FIELDS, headers, strict=True)}
    zones, aisles = rng.choice([1, 1, 1, 2, 3]), round(3 * 8 ** rng.random())
    bays, levels = round(8 * 10 ** rng.random()), rng.choice([1, 2, 3, 4, 4, 5, 6, 7])
    homes = [
        (rng.randrange(zones), rng.randrange(aisles), rng.randint(1, bays), rng.randrange(levels))
        for _ in range(rng.choice([60, 300, 1500]))
    ]
    place, has_sides = _place_style(rng, header, zones, bays, levels)
    when = _time_style(rng, header)
    extras = [k for k in range(len(decoys)) if rng.random() < 0.35]
    has = {field: rng.random() < odds for field, odds in _OPTIONAL.items()}
    name_of = rng.choice(["{}", "SO{:06}", "WH/OUT/{:05}", "45000{:05}", "26-{}"]).format
    start = dt.datetime(2026, rng.randint(1, 12), rng.randint(1, 28), 7)
    days, count = rng.choice([1, 3, 5, 12, 20]), rng.choice([6, 25, 60, 60, 150])
    minutes = sorted(1440 * rng.randrange(days) + rng.randrange(480) for _ in range(count))
    sizes, first_only = rng.choice([(1, 1, 2, 3), (1, 3, 5, 8), (4, 6, 9)]), rng.random() < 0.08
    two_sites, popularity = has["site"] and rng.random() < 0.15, rng.choice([1, 2])

    rows, lines = [], []
    for k, minute in enumerate(minutes):
        order, moment = name_of(1001 + k), start + dt.timedelta(minutes=minute)
        cancelled, away = has["status"] and k % 7 == 3, two_sites and k % 5 == 4
        customer = f"C{rng.randrange(40):04}"
        for n in range(rng.choice(sizes)):
            item = int(len(homes) * rng.random() ** popularity)
            own = {header["order"]: order} | when(moment)
            row = dict.fromkeys(own, "") if first_only and n else own
            optional = {
                "line": 10 * (n + 1),
                "sku": f"{200_000 + 37 * item}",
                "qty": rng.choice([1, 1, 2, 3, 12]),
                "status": statuses[-1 if cancelled else k % 2],
                "site": "SOUTH" if away else "NORTH",
            }
            row |= {header[field]: value for field, value in optional.items() if has[field]}
            row |= place(*homes[item])
            values = _decoys(rng, customer, item)
            rows.append(row | {decoys[k]: values[k] for k in extras})
            if not cancelled and not away:
                zone, aisle, bay, level = homes[item]
                lines.append(Line(order, minute // 1440, (zone, aisle), bay, level))
    return Export(*_saved(rng, rows), lines, has_sides, rows, header)


_OPTIONAL = {"line": 0.3, "sku": 0.85, "qty": 0.85, "status": 0.25, "site": 0.2}


def _decoys(rng, customer, item):
    return [
        customer,
        f"OUT-{rng.randint(1, 4):02}",
        f"{2027 + item % 3}-{1 + item % 12:02}-15",
        f"{1 + item % 90}.95",
        f"U{rng.randint(1, 9):02}",
        f"Widget {item}, blue",
        "PB"[item % 2],
    ]


def _place_style(rng, header, zones, bays, levels):
    """From zone, aisle, bay and level to the cells that give them; and if they give a side."""
    letters, names = string.ascii_uppercase, rng.choice(ZONES)
    aisle_of = rng.choice(
        [
            *[letters.__getitem__, lambda a: f"{a + 1:02}"] * 3,
            *[lambda a: f"A{a + 1:02}"] * 2,
            lambda a: f"A{letters[a]}",
            lambda a: f"{a + 101}",
            lambda a: f"{a + 1}",
        ]
    )
    bay_of = rng.choice(["{:02}", "{:02}", "{:02}", "{:03}", "{}", "B{:02}"]).format
    level_of = rng.choice(
        [letters.__getitem__, lambda v: f"{v + 1}", lambda v: f"{v + 1:02}", lambda v: f"L{v + 1}"]
    )
    if rng.random() < 0.25:
        return (
            lambda z, a, b, v: (
                ({header["zone"]: names[z]} if zones > 1 else {})
                | {header["aisle"]: aisle_of(a), header["bay"]: b}
                | ({header["level"]: level_of(v)} if levels > 1 else {})
            ),
            False,
        )

    gap = rng.choice(["-", "-", "-", "-", ".", "_", " ", "/", ""])
    if not gap:
        bay_of, aisle_of = "{:02}".format, aisle_of if aisle_of(0) != "1" else letters.__getitem__
    prefix = rng.choice([""] * 6 + ["WH/Stock/", "DC1" + (gap or "-"), "MAIN" + (gap or "-")])
    suffix = rng.choice([""] * 14 + [" - WP"])
    zone_apart, beside, keyed = rng.random() < 0.3, rng.random() < 0.12, rng.random() < 0.1
    kind = rng.choices(["plain", "digits", "deeper", "level first", "side"], [12, 2, 2, 1, 1])[0]

    def cells(z, a, b, v):
        parts = [aisle_of(a), bay_of(b), *[level_of(v)] * (levels > 1)]
        if kind == "digits" and levels > 1:
            parts[2] = f"{v + 1}{1 + (a + b) % 3}"
        elif kind == "deeper" and levels > 1 and gap and (a + b) % 5 == 0:
            parts.append(f"{1 + b % 2}")
        elif kind == "level first" and levels > 1:
            parts[1:] = parts[:0:-1]
        elif kind == "side":
            parts.insert(1, "LR"[(a + b + v) % 2])
        zone = names[z] + (gap or "-" * (len(names[z]) > 2)) if zones > 1 and not zone_apart else ""
        found = {header["location"]: prefix + zone + gap.join(parts) + suffix}
        found |= {header["zone"]: names[z]} if zones > 1 and zone_apart else {}
        found |= {header["aisle"]: aisle_of(a)} if beside else {}
        key = 181 + (((z * 30 + a) * bays + b) * levels + v) * 7919 % 30_011
        return ({"loc_id": key} if keyed else {}) | found

    return cells, kind == "side"


def _time_style(rng, header):
    date, clock = rng.choice(DATES), rng.choice(["%H:%M", "%H:%M:%S", "%I:%M %p"])
    forms = rng.choice(
        [
            *[{"stamp": f"{date.replace('%Y%m%d', '%Y-%m-%d')} {clock}"}] * 3,
            {"stamp": "%Y-%m-%dT%H:%M:%S"},
            {"date": date},
            {"date": date, "clock": clock},
        ]
    )
    return lambda moment: {header[field]: moment.strftime(form) for field, form in forms.items()}


def _saved(rng, rows):
    header = list(rows[0])
    if rng.random() < 0.3:  # The same columns in another turn.
        cut = rng.randrange(len(header))
        header = header[cut:] + header[:cut]
    spell = rng.choice([str, str, str, str.upper, _unaccented, lambda h: h.replace(" ", "_")])
    table = [list(map(spell, header)), *([row[name] for name in header] for row in rows)]
    table = [["Pick report"], []] * (rng.random() < 0.1) + table
    if rng.random() < 0.08:
        book, file = openpyxl.Workbook(), io.BytesIO()
        for row in table:
            book.active.append(row)
        book.save(file)
        return "export.xlsx", file.getvalue()
    text = io.StringIO()
    csv.writer(text, delimiter=rng.choice(",,;\t")).writerows(table)
    return "export.csv", text.getvalue().encode(
        rng.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16"])
    )


def _unaccented(text):
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()

"""What the name of a layer, a block or a place says, in the languages that plans are commonly drawn in."""

import re
import unicodedata
from enum import Enum
from functools import cache

from pdrstudio.floorplan.places import LinkKind


class Content(Enum):
    WALLS = "walls"
    COLUMNS = "columns or railings"
    GLASS = "windows or glass"
    OPENINGS = "doors and windows"
    DOORS = "doors"
    STAIRS = "stairs or lifts"
    ROOMS = "room outlines"
    OUTLINE = "the building's outline"
    FURNITURE = "furniture or fittings"
    ELSEWHERE = "something above, below or outside the floor"
    SERVICES = "services"
    NOTES = "annotation"
    UNKNOWN = "nothing"


# Each entry matches a whole word. A star stands for any letters. Chinese, Japanese and Korean match anywhere.
_WORDS = {
    Content.WALLS: """
        wall* *wall *walls partition* prtn masonry brick* blockwork bearing *wand *wande *waende mauer* trockenbau
        mamposteria mur murs muro muros muri mura murature muratura cloison* voile voiles maconnerie pared* parete
        pareti paret parets tabique* tabic tabiqueria cerramiento* tramezz* alvenaria* alv divisoria* *muur *muren
        *wanden *vagg *vaggar *vegg *vegger *vaeg *seina *seinat scian* stena steny sten zed zdi zdivo pricky fal
        falak duvar* perete pereti zid zidovi dinding tuong стен* стін* перегород* τοιχ* جدار جدران חומה קיר*
        墙 牆 壁 隔断 間仕切 벽
    """,
    Content.COLUMNS: """
        column* colum col cols* colu pillar* pier piers stutze* stuetze* saule* pfeiler poteau* pilier* pilar pilares
        pilastr* colonn* coluna* kolom* kolon* slup* sloup* railing* handrail* hral balustrade* gelander gelaender
        barand* obstacle* obstruction* hindernis* barrier* колон* огражден* 柱 栏杆 기둥
    """,
    Content.GLASS: """
        window* win wins wind wndw glaz* glass* glas curtain* curt cwmg storefront* *fenster* glasw* verglasung*
        fenetre* vitr* ventana* vidri* mampara* cristal* finestr* vetr* janela* vidro* raam ramen fonster vindu*
        ikkuna* okno okna ablak* pencere* окн* окон* вікн* витраж* остеклен* 窗 窓 玻璃 幕墙 ガラス 창 유리
    """,
    Content.OPENINGS: """
        opening* opng fenestration offnung* oeffnung* ouverture* menuiserie* carpinteria* abertura* hueco* vano vanos
        infiss* serrament* esquadria* kozijn* stolarka проем* 门窗 門窗 建具 창호
    """,
    Content.DOORS: """
        door* *door *doors dr entrance* exit exits gate gates tur ture *turen *tuer *tuere *tueren innentur aussentur
        *schutztur schiebetur porte portes puerta* porta portas porti deur* *deur *deuren dør dører dorr dorrar ovi
        ovet drzwi dvere ajto* kapi* pintu двер* 门 門 扉 ドア 문
    """,
    Content.STAIRS: """
        stair* strs step steps ramp* escalator* elevator* evtr lift lifts *treppe *treppen aufzug* escalier*
        ascenseur* escalera* ascensor* escada* scala scale trap trappen trapp* schod* merdiven* лестн* лифт* 楼梯 樓梯
        电梯 扶梯 階段 계단
    """,
    Content.ROOMS: """
        room* space spaces zone zones zona* area areas shop shops store stores unit units office* corridor* raum
        raume raeume piece pieces local locaux locale locali salle* sala salas habitacion* ambiente* recinto*
        ruimte* помещен* комнат* 房间 店铺 部屋
    """,
    Content.OUTLINE: """
        outline* otln contour* contorno* boundary perimet* footprint facade* fassade* envelope shell umriss kontur*
        контур* 轮廓
    """,
    Content.FURNITURE: """
        furn* fur ffe chair* desk* table tables seat* sofa* bed beds shelf shelv* cabinet* case casework millwork
        counter* fixt* pfix equip* eqpm appliance* toilet* wc sink* bath* sanit* plant plants car cars people
        *mobel *moebel *moblierung einrichtung* stuhl tisch mobil* meuble* chaise* mueble* silla* mesa* arred* movei*
        meubel* meubil* meble nabytek мебел* оборуд* сантех* 家具 洁具 桌 椅 什器 가구
    """,
    Content.ELSEWHERE: """
        stem footer* footing* foundation* fndn fnd header* lintel* beam* joist* truss* slab* roof* ceiling* clng* rcp
        soffit* overhead ovhd head above abov below belo demo demol* elevation* elev site topo* landscap* tree* road*
        parking tile* tiling paving flooring finish* fundament* dach* decke* abbruch trager unterzug* toit* plafond*
        poutre* dalle* carrelage techo* cubierta* viga* losa* ciment* piso pisos paviment* proyeccion* projection*
        projected projecao soffitt* tetto trave travi telhado* forro фундамент* кровл* потол* балк* демонтаж*
        梁 屋顶 屋面 天花 吊顶 基础 地面 铺装 立面 剖面 绿化 天井
    """,
    Content.SERVICES: """
        elec* elek* el light* lite lamp* power powr cabl* wire* wiring socket* switch* pipe* piping plumb* duct* hvac
        mech vent ventilation* drain* sprinkler* alarm* cctv luft* heizung* beleuchtung* eclairage ilumin* tuberia*
        fontaneria instalac* электр* кабел* вентил* освещ* 电气 電気 照明 插座 管 消防 空调 设备 設備 전기
    """,
    Content.NOTES: """
        dim dims dimension* *text *texts texte* texto* txt anno* note notes label* tag tags iden name names number*
        title* ttlb border* sheet legend* logo symb* grid* axis axes axe eje ejes eixo* assi achse* raster
        centerline* centreline* cntr defpoints viewport* vport* revision* leader* bemass* beschrift* schrift*
        hilfslinie* rahmen plankopf cot cota* cote cotes quot* testi testo cartouche cajetin rotulo* maatvoering dote
        route* trajector* path paths размер* текст* оси ось рамк* штамп* надпис*
        标注 標注 尺寸 文字 轴 軸 图框 寸法 通り芯 치수 문자
    """,
}

# The first that matches decides: "wall text" is text, "curtain wall" is glass, "stair wall" is a wall.
_PRECEDENCE = (
    Content.NOTES,
    Content.ELSEWHERE,
    Content.OPENINGS,
    Content.GLASS,
    Content.DOORS,
    Content.WALLS,
    Content.COLUMNS,
    Content.SERVICES,
    Content.FURNITURE,
    Content.STAIRS,
    Content.OUTLINE,
    Content.ROOMS,
)
_FALSE_MATCHES = re.compile(r"\b(indoors?|outdoors?|context|wallpapers?|dachgeschoss)\b")
# "Muros piso 2" are the walls of a storey, rather than its flooring.
_NUMBERED_PLACE = re.compile(r"(?<![a-z])(piso|pavimento|elev|site|sheet)[ _+-]*\d", re.IGNORECASE)
# The American layer standard: E-LITE-WALL holds wall lights.
_SERVICES_DISCIPLINE = re.compile(r"[EMP]-(?!WALL)[A-Z]{4}-")
_FIRST_IDEOGRAPH = "\u1100"

_LINKS: dict[LinkKind, str] = {
    "escalator": """
        escalator* rolltreppe* fahrtreppe* mecanique* mecanica* rolante* roltrap* эскалатор* 扶梯 エスカレ 에스컬
    """,
    "lift": """
        elevator* evtr lift lifts aufzug* aufzuge fahrstuhl ascenseur* ascensor* elevador* hiss hissi winda vytah
        asansor* лифт* ліфт* 电梯 電梯 エレベ 승강기 엘리베
    """,
    "stairs": """
        stair* strs steps *treppe *treppen* escalier* escalera* escada* scala trap trappen* trapp* schod* merdiven*
        лестн* сходи 楼梯 樓梯 階段 계단
    """,
}
_FLOOR = (
    r"(?:floor|level|storey|story|etage|niveau|planta|piso|nivel|piano|andar|pavimento|verdieping|kat|tang|этаж\w*)"
)
_ORDINALS = ("ground", "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_GROUND = re.compile(r"erdgescho|\beg\b|rez.de.chauss|\brdc\b|planta baja|piano terra|\bterreo|begane grond")
_BELOW = re.compile(r"basement|untergescho|\bug\b|\bkeller|sous.sol|sotano|подвал|地下|지하")
# A hyphen that follows a word, as in "school-3f" or "floor-2", joins words and is no minus sign.
_HYPHEN = re.compile(r"(?<=[^\W\u1100-\uffff])-(?=\d)")
_NUMBERED = re.compile(
    rf"(?<![\d.,])(-?\d{{1,2}})(?:st|nd|rd|th|er|eme|e|[-.°oaйго ]*)\s*"
    rf"(?:{_FLOOR}\b|[ou]g\b|\w*geschoss|[层層楼樓階층]|f\b)"
    rf"|\b{_FLOOR}\s*(-?\d{{1,2}})(?![\d.,])"
)
_SHORT_FORM = re.compile(r"(?:^|[ -])([bfl])(\d{1,2})$")
_CHINESE_NUMBERED = re.compile("([一二三四五六七八九十])[层層階]")
_CROSS_REFERENCE = re.compile(r"\W*(to|from|up|down|see|zum|vers|на|с|со)\s")
_OTHER_VIEWS = re.compile(
    r"section|elevation|schnitt|ansicht|\bcoupe|\bcorte|alzado|sezione|разрез|剖面|立面|断面|단면"
)


@cache
def content_of(name: str) -> Content:
    # A bound external reference puts its own file's name in front.
    name = re.split(r"\$\d+\$|\|", name)[-1]
    if _SERVICES_DISCIPLINE.match(name):
        return Content.SERVICES
    words = _FALSE_MATCHES.sub("", _words_of(name))
    found = [content for content in _PRECEDENCE if _pattern(_WORDS[content]).search(words)]
    if Content.WALLS in found and _NUMBERED_PLACE.search(name):
        return content_of(_NUMBERED_PLACE.sub(" ", name))
    if found[:3] == [Content.GLASS, Content.DOORS, Content.WALLS]:
        return Content.WALLS  # with all that stands in them
    if Content.WALLS in found and found[0] in (Content.DOORS, Content.OPENINGS):
        return Content.UNKNOWN  # walls with their doors, or the doors of walls: the geometry decides
    if found[:2] == [Content.GLASS, Content.DOORS]:
        return Content.OPENINGS
    return found[0] if found else Content.UNKNOWN


def key_of(layer_name: str) -> str:
    """The same for every way of typing the name."""
    return unicodedata.normalize("NFC", layer_name.strip().casefold())


def _words_of(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+", _folded(spaced)))


def _folded(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("æ", "ae").replace("ı", "i"))
    return unicodedata.normalize("NFC", "".join(letter for letter in letters if not unicodedata.combining(letter)))


@cache
def _pattern(words: str) -> re.Pattern[str]:
    entries = _folded(words).split()
    anywhere = [entry for entry in entries if entry[0] >= _FIRST_IDEOGRAPH]
    whole = [entry.replace("*", r"\w*") for entry in entries if entry[0] < _FIRST_IDEOGRAPH]
    return re.compile("|".join([rf"\b(?:{'|'.join(whole)})\b", *anywhere]))


def link_kind_of(name: str) -> LinkKind | None:
    words = _words_of(name)
    return next((kind for kind, entries in _LINKS.items() if _pattern(entries).search(words)), None)


def floor_number_of(title: str) -> int | None:
    """The floor that a title such as "2nd floor plan" or "Erdgeschoss" names."""
    text = _HYPHEN.sub(" ", _folded(title).replace("_", " "))
    sign = -1 if _BELOW.search(text) else 1
    if found := _NUMBERED.search(text):
        number = int(found[1] or found[2])
        return -abs(number) if sign < 0 else number
    if found := _SHORT_FORM.search(text):
        return -int(found[2]) if found[1] == "b" else int(found[2])
    if found := _CHINESE_NUMBERED.search(text):
        return sign * ("一二三四五六七八九十".index(found[1]) + 1)
    if found := re.search(rf"\b({'|'.join(_ORDINALS)}) {_FLOOR}", text):
        return _ORDINALS.index(found[1])
    return 0 if _GROUND.search(text) else -1 if sign < 0 else None


def names_a_floor(title: str) -> bool:
    """A note such as "up to the first floor" does not."""
    if _CROSS_REFERENCE.match(_folded(title)):
        return False
    is_numbered = floor_number_of(title) is not None and not _SHORT_FORM.search(_folded(title))
    return is_numbered or bool(re.search(rf"\b{_FLOOR}\b|grundriss|平面|평면", _folded(title)))


def names_another_view(title: str) -> bool:
    return bool(_OTHER_VIEWS.search(_folded(title)))

"""The works that the methods paragraph cites."""

THESIS = "Toledo-Pérez 2021"
BELALCAZAR = "Belalcázar and Rengifo 2007"
LUNA = "Luna Quiñones 2022"
MARTINEZ = "Martínez-Federico et al. 2017"
QUINAYAS = "Quinayás and Gaviria 2015"

# By the name of a filter, transform, selector or classifier in params.yaml.
STEPS = {
    "thesis_notch": THESIS,
    "svm": "Chang and Lin 2011",
    "sbmlr": "Cawley et al. 2007",
    "relieff": "Kononenko 1994",
    "pnn": "Specht 1990",
    "artmap": "Carpenter et al. 1992",
    "spheres": QUINAYAS,
    "cnn": LUNA,
    "denoise": LUNA,
    "dwt": BELALCAZAR,
    "wavelet_packets": BELALCAZAR,
    "peak_scaled_features": MARTINEZ,
}

REFERENCES = {
    THESIS: "Clasificación de señales mioeléctricas a partir de SVMs para el accionamiento de una "
    "prótesis transtibial. Doctoral thesis, Universidad Autónoma de Querétaro",
    BELALCAZAR: "Clasificación de señales electromiográficas (EMG) para una prótesis de mano. "
    "Universidad del Cauca",
    LUNA: "Propuesta de red neuronal convolutiva para la clasificación de señales "
    "electromiográficas provenientes de movimientos de la mano. Universidad Autónoma de Querétaro",
    MARTINEZ: "Detección de la intención de movimiento a partir de señales electromiográficas "
    "utilizando redes neuronales. Revista de Ingeniería Eléctrica 1(2), 52-59",
    QUINAYAS: "Sistema de identificación de intención de movimiento para el control mioeléctrico "
    "de una prótesis de mano robótica. Ing. Univ. 19(1), 27-50, "
    "doi:10.11144/Javeriana.iyu19-1.siim",
    "Chang and Lin 2011": "LIBSVM: a library for support vector machines. ACM Transactions on "
    "Intelligent Systems and Technology 2(3), 27",
    "Cawley et al. 2007": "Sparse multinomial logistic regression via Bayesian L1 regularisation. "
    "Advances in Neural Information Processing Systems 19",
    "Kononenko 1994": "Estimating attributes: analysis and extensions of RELIEF. European "
    "Conference on Machine Learning",
    "Specht 1990": "Probabilistic neural networks. Neural Networks 3(1)",
    "Carpenter et al. 1992": "Fuzzy ARTMAP: a neural network architecture for incremental "
    "supervised learning of analog multidimensional maps. IEEE Transactions on Neural "
    "Networks 3(5)",
    "Hudgins et al. 1993": "A new strategy for multifunction myoelectric control. IEEE "
    "Transactions on Biomedical Engineering 40(1), 82-94, doi:10.1109/10.204774",
    "Al-Timemy et al. 2016": "doi:10.1109/TNSRE.2015.2445634",
    "Asogbon et al. 2018": "doi:10.1109/ACIRS.2018.8467236",
    "He et al. 2015": "doi:10.1109/JBHI.2014.2330356",
    "Hjorth 1970": "doi:10.1016/0013-4694(70)90143-4",
    "Onay and Mert 2020": "doi:10.1016/j.bspc.2020.101881",
    "Pancholi et al. 2019": "doi:10.1109/EMBC.2019.8857399",
    "Phinyomark et al. 2012": "doi:10.1016/j.eswa.2012.01.102",
    "Phinyomark et al. 2013": "doi:10.1016/j.eswa.2013.02.023",
    "Phinyomark et al. 2014": "doi:10.1016/j.cmpb.2014.06.013",
    "Phinyomark et al. 2018": "doi:10.3390/s18051615",
    "Samuel et al. 2018": "doi:10.1016/j.compeleceng.2017.04.003",
    "Thongpanja et al. 2016": "doi:10.1109/TIM.2016.2534378",
}


def cited_in(text: str) -> list[str]:
    return [f"{work}. {REFERENCES[work]}." for work in sorted(REFERENCES) if work in text]
